/** Which part of a diagram is in view. */
const MARGIN = 24;
const SMALLEST = 0.01;
const LARGEST = 3;
export const LEGIBLE = 0.25;

export class Viewport {
  /** `moved()` is called whenever another part comes into view, and `bounds()` gives the box around the whole. */
  constructor(paper, frame, { moved, bounds }) {
    Object.assign(this, { moved, bounds });
    new ResizeObserver(() => {
      this.size = { width: frame.clientWidth, height: frame.clientHeight };
      moved();
    }).observe(frame);
    this.paper = paper;
    this.frame = frame;
    this.x = 0;
    this.y = 0;
    this.scale = 1;
  }

  place(x, y, scale = this.scale) {
    Object.assign(this, { x, y, scale });
    this.paper.matrix({ a: scale, b: 0, c: 0, d: scale, e: x, f: y });
    this.frame.classList.toggle("distant", this.isDistant);
    this.moved();
  }

  /** Whether text is too small to read. */
  get isDistant() {
    return this.scale < LEGIBLE;
  }

  /** Whether any of the box around these points is in view, or within `reach` of it. */
  shows(points, reach) {
    const overlaps = (axis, room) =>
      points.some((point) => (point[axis] + reach) * this.scale + this[axis] > 0) &&
      points.some((point) => (point[axis] - reach) * this.scale + this[axis] < room);
    return Boolean(this.size) && overlaps("x", this.size.width) && overlaps("y", this.size.height);
  }

  panBy(dx, dy) {
    this.place(this.x + dx, this.y + dy);
  }

  /** Keeps the diagram's point `about` where it is on the screen. */
  zoomBy(factor, about = this.centre()) {
    const scale = Math.min(LARGEST, Math.max(SMALLEST, this.scale * factor));
    this.place(this.x + about.x * (this.scale - scale), this.y + about.y * (this.scale - scale), scale);
  }

  /** The diagram's point under a pointer event. */
  pointAt({ clientX, clientY }) {
    const { left, top } = this.frame.getBoundingClientRect();
    return { x: (clientX - left - this.x) / this.scale, y: (clientY - top - this.y) / this.scale };
  }

  centre() {
    const { clientWidth, clientHeight } = this.frame;
    return { x: (clientWidth / 2 - this.x) / this.scale, y: (clientHeight / 2 - this.y) / this.scale };
  }

  centreOn({ x, y }, scale = this.scale) {
    this.place(this.frame.clientWidth / 2 - x * scale, this.frame.clientHeight / 2 - y * scale, scale);
  }

  /** Pans just far enough to bring a node into view. */
  include({ x, y, width, height }) {
    const shift = (middle, size, origin, room) => {
      const low = (middle - size / 2) * this.scale + origin - MARGIN;
      const high = (middle + size / 2) * this.scale + origin + MARGIN;
      return low < 0 ? -low : Math.min(0, room - high);
    };
    const room = this.size ?? this.frame.getBoundingClientRect();
    this.panBy(shift(x, width, this.x, room.width), shift(y, height, this.y, room.height));
  }

  fit() {
    const { x, y, width, height } = this.bounds();
    const across = (this.frame.clientWidth - 2 * MARGIN) / width;
    const down = (this.frame.clientHeight - 2 * MARGIN) / height;
    this.centreOn({ x: x + width / 2, y: y + height / 2 }, Math.max(SMALLEST, Math.min(1, across, down) || 1));
  }
}
