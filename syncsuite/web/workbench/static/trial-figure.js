// The markers at the cursor, from the side and from the front. The view travels with the person.

import { ask } from "./bench.js";
import { $, COLOURS, line, query, surface, write } from "./review-dom.js";
import { changed, view } from "./trial-view.js";

/** Poses are fetched in blocks of this length, and the next before it is needed. */
const BLOCK_S = 4;
const KEPT_BLOCKS = 12;
const TALL_MM = 2000;
const FLOOR_MARKS_MM = 500;
/** Each view's title, the coordinate that runs across it, and its share of the canvas. */
const VIEWS = [["Side", 0, [0, 0.6]], ["Front", 1, [0.6, 1]]];

let blocks = new Map();
let shown = "";
let fetching = false;

export function drawFigure() {
  if (!view.trial.has_markers) return;
  const key = String(query(view.item.key));
  if (key !== shown) [blocks, shown] = [new Map(), key];
  const { cursor_s, trial: { span_s } } = view;
  const inside = cursor_s >= span_s[0] && cursor_s <= span_s[1];
  const number = Math.floor(cursor_s / BLOCK_S);
  if (inside) fetchBlock([number, number + 1].find((each) => !blocks.has(each)));
  const block = blocks.get(number);
  if (inside && !block && blocks.size) return; // the last pose stays until the next has come
  const pen = surface($("figure"));
  const points = inside && block ? poseAt(block, cursor_s) : [];
  const seen = points.filter(Boolean).length;
  $("figure").dataset.markers = seen;
  if (seen) {
    for (const each of VIEWS) drawView(pen, points, block.bones, each);
    write(pen, `${seen} of ${points.length} markers`, pen.width * 0.6 - 8, 12, COLOURS.soft, "right");
  } else {
    const why = !inside ? "The cursor is outside this trial" : block ? "No marker is seen at the cursor" : "";
    write(pen, why, pen.width / 2, pen.height / 2, COLOURS.soft, "center");
  }
}

async function fetchBlock(number) {
  if (number === undefined || fetching) return;
  fetching = true;
  const own = blocks;
  const block = await ask(`/review/poses?${query(view.item.key, { start_s: number * BLOCK_S, end_s: (number + 1) * BLOCK_S })}`);
  fetching = false;
  own.set(number, block ?? { time_s: [], frames: [] });
  if (own.size > KEPT_BLOCKS) own.delete(own.keys().next().value);
  changed();
}

/** Each marker's three coordinates in the nearest frame, or null where it is unseen. */
function poseAt({ time_s, frames }, at_s) {
  const nearest = time_s.reduce((best, own_s, n) => (Math.abs(own_s - at_s) < Math.abs(time_s[best] - at_s) ? n : best), 0);
  const frame = frames[nearest] ?? [];
  return Array.from({ length: frame.length / 3 }, (_, n) => (frame[3 * n] === null ? null : frame.slice(3 * n, 3 * n + 3)));
}

function drawView(pen, points, bones, [title, axis, shares]) {
  const [left, right] = shares.map((share) => share * pen.width);
  const floor = pen.height - 14;
  const perMm = (floor - 14) / TALL_MM;
  const trunk = bones.length ? meanOf(points, bones[0].start) : null;
  const middle = (trunk ?? medianOf(points))[axis];
  const place = (point) => [(left + right) / 2 + (point[axis] - middle) * perMm, floor - point[2] * perMm];
  pen.save();
  pen.clip(new Path2D(`M${left} 0H${right}V${pen.height}H${left}z`));
  write(pen, title, left + 8, 12, COLOURS.soft);
  if (left) line(pen, left, 0, left, pen.height, "#fff", 4);
  line(pen, left, floor, right, floor, "#aab4be");
  for (let n = -8; n <= 8; n++) {
    const along = (Math.round(middle / FLOOR_MARKS_MM) + n) * FLOOR_MARKS_MM;
    const [x] = place([along, along, 0]);
    line(pen, x, floor, x, floor + 5, "#aab4be");
  }
  pen.lineCap = "round";
  const colours = new Map();
  for (const { start, end, side } of bones) {
    const ends = [meanOf(points, start), meanOf(points, end)];
    const colour = COLOURS[side] ?? COLOURS.ink;
    if (ends.every(Boolean)) line(pen, ...place(ends[0]), ...place(ends[1]), colour, 2.5);
    for (const marker of [...end, ...start]) if (!colours.has(marker)) colours.set(marker, colour);
  }
  points.forEach((point, marker) => {
    if (!point) return;
    pen.fillStyle = colours.get(marker) ?? "#8793a0";
    pen.beginPath();
    pen.arc(...place(point), 1.8, 0, 2 * Math.PI);
    pen.fill();
  });
  pen.restore();
}

function meanOf(points, markers) {
  const seen = markers.map((marker) => points[marker]).filter(Boolean);
  return seen.length ? [0, 1, 2].map((axis) => seen.reduce((sum, point) => sum + point[axis], 0) / seen.length) : null;
}

function medianOf(points) {
  const seen = points.filter(Boolean);
  return [0, 1, 2].map((axis) => seen.map((point) => point[axis]).sort((a, b) => a - b)[seen.length >> 1]);
}
