// An Uno in simavr, with its serial line on a pty: uno FIRMWARE.elf PTY_FD TRACE
//
// Simulated time passes, unpaced, only while there is input and for 20 ms after, or on request.
// Each line of standard input is a request and a number, and is answered by the time in ms:
//   run MS      let that much time pass
//   finish 0|1  whether a train that has started runs to its end unasked
//   button 0|1  release or press
//   deaf N      lose the next N bytes, as a bootloader does
//   hang 0|1    trap the program in an endless loop, with interrupts off or on
// TRACE gets a line "MS motor|ttl 0|1" for each edge, and "MS said|heard LINE" for each line.

#include <fcntl.h>
#include <poll.h>
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_core.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CYCLES_PER_MS = 16000, DDRB = 0x24, PORTB = 0x25, UNUSED_FLASH = 0x7000 };
typedef struct { char text[100]; int length; } Line;

static avr_t *avr;
static FILE *trace;
static int pty, full, playing, finish, deaf, pins;

static double now_ms(void) { return (double)avr->cycle / CYCLES_PER_MS; }
static avr_irq_t *uart(int irq) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), irq); }
static void never_sleep(avr_t *avr, avr_cycle_count_t cycles) {}
static void on_flow(avr_irq_t *irq, uint32_t value, void *is_full) { if (value) full = !!is_full; }

static int ends(Line *line, const char *kind, char letter) {
  if (letter != '\n') {
    if (line->length < 99) line->text[line->length++] = letter < ' ' || letter > '~' ? '?' : letter;
    return 0;
  }
  line->text[line->length] = 0;
  line->length = 0;
  return fprintf(trace, "%.4f %s %s\n", now_ms(), kind, line->text);
}

static void on_output(avr_irq_t *irq, uint32_t letter, void *unused) {
  static Line said;
  if (ends(&said, "said", letter)) {
    if (!strcmp(said.text, "START")) playing = 1;
    if (!strcmp(said.text, "DONE") || !strcmp(said.text, "OK")) playing = 0;
  }
  if (write(pty, &letter, 1) < 0) return;  // nobody is reading
}

// Whether there is input, some of which may have to wait for room in the UART.
static int feed(void) {
  static Line heard;
  int fed = full;
  for (unsigned char letter; !full && read(pty, &letter, 1) == 1; fed = 1) {
    if (deaf && deaf--) continue;
    ends(&heard, "heard", letter);
    avr_raise_irq(uart(UART_IRQ_INPUT), letter);
  }
  return fed;
}

static void run(double ms) {
  for (avr_cycle_count_t end = avr->cycle + ms * CYCLES_PER_MS; avr->cycle < end;) {
    int state = avr_run(avr), driven = avr->data[PORTB] & avr->data[DDRB];
    if (state == cpu_Done || state == cpu_Crashed) exit(1);
    if ((driven ^ pins) & 2) fprintf(trace, "%.4f motor %d\n", now_ms(), driven >> 1 & 1);
    if ((driven ^ pins) & 1) fprintf(trace, "%.4f ttl %d\n", now_ms(), driven & 1);
    pins = driven;
  }
}

static void settle(void) {
  for (int quiet = 0; quiet < 5 || (playing && finish); quiet++) {
    if (feed()) quiet = 0;
    run(4);
  }
}

static void press(int down) {
  avr_ioport_external_t level = {.name = 'D', .mask = 4, .value = down ? 0 : 4};
  avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &level);
  avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 2), !down);
}

static void hang(int interrupts) {
  memcpy(avr->flash + UNUSED_FLASH, "\xff\xcf", 2);  // rjmp to itself
  avr->pc = UNUSED_FLASH;
  avr->state = cpu_Running;
  avr_sreg_set(avr, S_I, interrupts);
}

int main(int count, char **arguments) {
  static elf_firmware_t firmware;
  FILE *answers = fdopen(dup(1), "w");
  dup2(2, 1);  // simavr chats on standard output
  pty = atoi(arguments[2]);
  fcntl(pty, F_SETFL, O_NONBLOCK);
  trace = fopen(arguments[3], "w");
  setlinebuf(trace);
  setlinebuf(answers);

  if (elf_read_firmware(arguments[1], &firmware)) return 1;
  firmware.frequency = 1000 * CYCLES_PER_MS;
  avr = avr_make_mcu_by_name("atmega328p");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->sleep = never_sleep;
  avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &(uint32_t){0});
  avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_output, NULL);
  avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
  avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, "full");
  for (int n = 0; n < 2; n++) avr_extint_set_strict_lvl_trig(avr, n, 0);  // or it polls each cycle
  press(0);
  run(20);

  struct pollfd inputs[] = {{pty, POLLIN}, {0, POLLIN}};
  while (poll(inputs, 2, -1) > 0) {
    if (feed()) settle();
    if (!inputs[1].revents) continue;
    char line[64], request[16];
    int number;
    if (!fgets(line, sizeof line, stdin) || sscanf(line, "%15s %d", request, &number) != 2) break;
    if (!strcmp(request, "run")) run(number);
    if (!strcmp(request, "finish")) finish = number;
    if (!strcmp(request, "button")) press(number);
    if (!strcmp(request, "deaf")) deaf = number;
    if (!strcmp(request, "hang")) hang(number);
    if (playing && finish) settle();
    fprintf(answers, "%.4f\n", now_ms());
  }
  return 0;
}
