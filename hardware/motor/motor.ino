// The pulse code's vibration motor, for an Arduino Uno or Nano (ATmega328P, 16 MHz).
//
// Lines at 115200 baud:
//   PING                      PONG 1
//   PLAY 11010111 1000 300    START as the first slot begins, DONE as the last one ends
//   STOP                      OK
//   anything else             ERR <reason>
// A press of the button between trains is announced by the line BUTTON.
//
// A timer interrupt plays the train, so nothing that arrives on the line can delay an edge. It
// counts only within a slot: there is no running clock that could wrap.

#include <avr/sleep.h>
#include <avr/wdt.h>
#include <util/atomic.h>

const uint8_t MOTOR_AND_TTL = _BV(PB1) | _BV(PB0);  // pins 9 and 8, switched by one write
const uint8_t BUTTON = _BV(PD2);                    // pin 2, to ground

const uint8_t MAX_SLOTS = 64;
const uint16_t MAX_SLOT_MS = 5000;
const uint16_t MAX_PULSE_MS = 1000;  // and at most half of its slot
const uint8_t DEBOUNCE_MS = 30;      // contacts bounce for about 10 ms
const uint8_t MAX_LINE = MAX_SLOTS + 20;
const uint8_t RESERVED_BYTES = 24;   // of the output buffer, for START, DONE, OK and BUTTON

enum State : uint8_t { IDLE, WAITING, PLAYING, FINISHED };

// The train. The main loop writes it only while the state is IDLE.
char bits[MAX_SLOTS + 1];
uint16_t slotMs, pulseMs;

// Shared with the interrupt.
volatile State state = IDLE;
volatile bool started, pressed, ticked;

// ---- Every millisecond

void setMotor(bool on) {
  PORTB = on ? PORTB | MOTOR_AND_TTL : PORTB & ~MOTOR_AND_TTL;
}

void advanceTrain() {
  static uint8_t slot;
  static uint16_t inSlotMs;
  // The motor rests for as long as it ran, even if a host alternates STOP and PLAY.
  static uint16_t restMs;

  if (PORTB & MOTOR_AND_TTL) {
    restMs++;
  } else if (restMs > 0) {
    restMs--;
  }
  if (state == WAITING && restMs == 0) {
    slot = inSlotMs = 0;
    state = PLAYING;
    started = true;
  } else if (state == PLAYING && ++inSlotMs == slotMs) {
    inSlotMs = 0;
    if (bits[++slot] == '\0') state = FINISHED;
  }
  setMotor(state == PLAYING && bits[slot] == '1' && inSlotMs < pulseMs);
}

void watchButton() {
  static bool down;
  static uint8_t changedMs;

  if (((PIND & BUTTON) == 0) == down) {
    changedMs = 0;
  } else if (++changedMs == DEBOUNCE_MS) {
    changedMs = 0;
    down = !down;
    if (down && state == IDLE) pressed = true;
  }
}

ISR(TIMER1_COMPA_vect) {
  advanceTrain();
  watchButton();
  ticked = true;
}

// ---- The line protocol

// A line that does not fit is dropped: waiting for room would lose input, perhaps a STOP.
void say(const char *line, uint8_t keepFree = 0) {
  if (Serial.availableForWrite() > int(strlen(line) + keepFree)) {
    Serial.write(line);
    Serial.write('\n');
  }
}

void reportEvents() {
  bool finished = state == FINISHED;  // read first, so that DONE cannot overtake START
  if (started) {
    started = false;
    say("START");
  }
  if (finished) {
    state = IDLE;
    say("DONE");
  }
  if (pressed) {
    pressed = false;
    say("BUTTON");
  }
}

// A space and a number from 1 to `most`, which `text` is moved past. 0 for anything else.
uint16_t takeNumber(const char *&text, uint16_t most) {
  if (*text != ' ') return 0;
  uint32_t number = 0;
  for (text++; isdigit(*text); text++) {
    number = 10 * number + (*text - '0');
    if (number > most) return 0;
  }
  return number;
}

// Hands a train to the interrupt, or returns why not.
const char *play(const char *arguments) {
  if (state != IDLE) return "ERR busy";
  size_t count = strspn(arguments, "01");
  const char *rest = arguments + count;
  if (count == 0 || count > MAX_SLOTS || *rest != ' ') return "ERR bits";
  if (!(slotMs = takeNumber(rest, MAX_SLOT_MS))) return "ERR slot";
  if (!(pulseMs = takeNumber(rest, MAX_PULSE_MS)) || *rest != '\0') return "ERR pulse";
  if (2 * pulseMs > slotMs) return "ERR duty";
  memcpy(bits, arguments, count);
  bits[count] = '\0';
  ATOMIC_BLOCK(ATOMIC_FORCEON) { state = WAITING; }  // also a barrier: the train is written first
  return nullptr;
}

void obey(const char *line) {
  reportEvents();
  if (strcmp(line, "PING") == 0) {
    say("PONG 1", RESERVED_BYTES);
  } else if (strcmp(line, "STOP") == 0) {
    state = IDLE;  // the next tick switches the motor off
    reportEvents();
    say("OK");
  } else if (strncmp(line, "PLAY ", 5) != 0) {
    say("ERR unknown command", RESERVED_BYTES);
  } else if (const char *refusal = play(line + 5)) {
    say(refusal, RESERVED_BYTES);
  }
}

// No part of a line is obeyed unless all of it is sound.
void receive(char letter) {
  static char line[MAX_LINE + 1];
  static uint8_t length;
  static const char *fault;

  if (letter == '\n') {
    if (length > 0 && line[length - 1] == '\r') length--;
    line[length] = '\0';
    fault ? say(fault, RESERVED_BYTES) : obey(line);
    length = 0;
    fault = nullptr;
  } else if (letter == '\0') {
    fault = "ERR not text";
  } else if (length == MAX_LINE) {
    fault = "ERR line too long";
  } else {
    line[length++] = letter;
  }
}

// ---- Start-up and the main loop

void setup() {
  MCUSR = 0;
  wdt_enable(WDTO_250MS);
  setMotor(false);
  DDRB |= MOTOR_AND_TTL;
  PORTD |= BUTTON;  // the pull-up
  Serial.begin(115200);

  // Stop Arduino's timers: millis() and analogWrite() are not used.
  TCCR0B = 0;
  TCCR1B = 0;
  TCCR2B = 0;
  TCCR1A = 0;
  TCNT1 = 0;
  TCCR1B = _BV(WGM12) | _BV(CS11) | _BV(CS10);  // count to OCR1A at 1/64 of the clock
  OCR1A = F_CPU / 64 / 1000 - 1;
  TIMSK1 = _BV(OCIE1A);
  set_sleep_mode(SLEEP_MODE_IDLE);
}

void loop() {
  // The watchdog resets the board, and so frees the pins, if this loop or the interrupt stops.
  if (ticked) {
    ticked = false;
    wdt_reset();
  }
  reportEvents();
  if (Serial.available()) {
    receive(Serial.read());
  } else {
    sleep_mode();  // until the next byte or tick
  }
}
