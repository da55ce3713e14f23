// Building the page from the study's own words, which only ever become text.

export const $ = (id) => document.getElementById(id);

/** An element with these properties. Children that are strings are text, and empty ones are left out. */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children.filter(Boolean));
  return element;
}

const TONES = { skipped: "bad", excluded: "bad", check: "bad", flagged: "doubtful", "no values": "doubtful", ok: "good" };

/** The class that colours a kind of concern. */
export const toneOf = (kind) => TONES[kind] ?? "neutral";

/** An item's key, and anything else, as the query of an address. */
export function query([participant, visit, file, name], more = {}) {
  return new URLSearchParams({ participant, visit, file, name, ...more });
}

/** A canvas's context, cleared and sharp at its present size, which it has as `width` and `height`. */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const size = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = canvas.getContext("2d");
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = '11px "Segoe UI", "Helvetica Neue", Arial, sans-serif';
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return Object.assign(pen, { width, height });
}

/** Write on a canvas, cutting the text short if it is wider than `room`. */
export function write(pen, text, x, y, colour, align = "left", room = Infinity) {
  const width = pen.measureText(text).width;
  if (width > room) text = `${text.slice(0, Math.max(Math.floor((text.length * room) / width) - 2, 0))}…`;
  Object.assign(pen, { fillStyle: colour, textAlign: align });
  if (text !== "…") pen.fillText(text, x, y);
}

export function line(pen, x0, y0, x1, y1, colour, width = 1) {
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.beginPath();
  pen.moveTo(x0, y0);
  pen.lineTo(x1, y1);
  pen.stroke();
}

export function box(pen, x0, x1, top, height, colour) {
  const [left, right] = [Math.max(x0, -10), Math.min(x1, pen.width + 10)];
  pen.fillStyle = colour;
  if (right >= left) pen.fillRect(left, top, Math.max(right - left, 1), height);
}

/** Left and right can be told apart by people who are colour-blind. */
export const COLOURS = {
  ink: "#1c2630", soft: "#55616e", rule: "#d5dbe1", wash: "#f3f5f7", signal: "#44586b", draft: "#7b3fa0",
  left: "#d55e00", right: "#0072b2", ok: "#00795a", flagged: "#c98a00", excluded: "#9a1f0b",
};

export const clamp = (value, least, most) => Math.min(Math.max(value, least), most);
