/**
 * The token game. The server knows the rules: given a seed and the moves so far, it sends the present frame and some
 * that would follow. A move is a transition that the user fired, or null where the net went on by itself.
 */
import { button, element, fill, heading, note, numberField } from "../canvas/index.js";
import { ask } from "../site/api.js";
import { labelOf, nodeKey } from "./scene.js";
import { shortNumber } from "./words.js";

const AHEAD = 40;
const LEAST_PAUSE = 250;
const USUAL_PAUSE = 900;
const MOST_LISTED = 12;

export class Game {
  #seed = 0;
  #moves = [];
  /** The frame after each number of moves, and then those that would follow. */
  #frames = [];
  #message = "";
  #speed = null;
  #playing = null;
  #turn = Promise.resolve();
  #clock = element("output", { class: "petri-clock", "aria-label": gettext("Time"), "aria-live": "off" });
  #lists = element("div");

  constructor(editor, url) {
    Object.assign(this, { editor, url });
    this.playButton = button(gettext("Play"), () => (this.#playing ? this.pause() : this.play()));
    const help = gettext("Leave it blank for about one firing a second.");
    const setSpeed = (speed) => void (this.#speed = speed);
    this.element = element(
      "div",
      {},
      heading(gettext("Token game")),
      this.#clock,
      element("div", { class: "d-flex gap-1 my-2" }, this.playButton, button(gettext("Step"), () => this.step()), button(gettext("Back"), () => this.back()), button(gettext("Restart"), () => this.restart())),
      numberField(gettext("Speed"), null, setSpeed, { optional: true, above: 0, unit: `${editor.timeUnit}/s`, help }),
      this.#lists,
    );
  }

  get frame() {
    return this.#frames[this.#moves.length];
  }

  /** Moves take turns, so that one never starts from a position that another is about to change. */
  #inTurn(move) {
    this.#turn = this.#turn.then(move).then(() => this.#show());
    return this.#turn;
  }

  async #load(moves) {
    const play = (ahead) => ask(this.url, { seed: this.#seed, moves, ahead });
    try {
      // A fault some way ahead must not stop the moves before it.
      const { frames } = await play(AHEAD).catch(() => play(0));
      [this.#moves, this.#message] = [moves, ""];
      this.#frames.splice(moves.length, Infinity, ...frames);
    } catch ({ message }) {
      this.#message = message;
    }
  }

  restart() {
    this.pause();
    return this.#inTurn(async () => {
      [this.#seed, this.#moves, this.#frames] = [Math.floor(Math.random() * 2 ** 32), [], []];
      if (await this.editor.save()) await this.#load([]);
      else this.#message = gettext("The net has to be saved before it can be played.");
    });
  }

  fire(id) {
    this.pause();
    return this.#inTurn(() => this.frame && Object.hasOwn(this.frame.enabled, id) && this.#load([...this.#moves, id]));
  }

  step() {
    this.pause();
    return this.#advance();
  }

  #advance() {
    return this.#inTurn(async () => {
      if (this.#frames.length > this.#moves.length + 2) this.#moves.push(null);
      else if (this.#canGoOn) await this.#load([...this.#moves, null]);
    });
  }

  back() {
    this.pause();
    return this.#inTurn(() => this.#moves.length && this.#load(this.#moves.slice(0, -1)));
  }

  get #canGoOn() {
    return Boolean(this.frame) && Object.keys(this.frame.enabled).length > 0;
  }

  pause() {
    this.#playing = null;
    this.playButton.textContent = gettext("Play");
  }

  async play() {
    const run = (this.#playing = {});
    this.playButton.textContent = gettext("Pause");
    await this.#turn;
    while (this.#playing === run && this.#canGoOn && !this.#message) {
      await this.#runClock(run);
      if (this.#playing === run) await this.#advance();
    }
    if (this.#playing === run) this.pause();
    if (!this.#playing) this.#show();
  }

  /** Lets the clock run to the next firing. Firings at one instant are still shown one after another. */
  async #runClock(run) {
    const coming = this.#frames.slice(this.#moves.length);
    const [from, to] = [coming[0].time, (coming[1] ?? coming[0]).time];
    const usual = (coming.at(-1).time - from) / coming.length / USUAL_PAUSE;
    let [time, last, shown] = [from, performance.now(), 0];
    while (this.#playing === run && (time < to || shown < LEAST_PAUSE)) {
      await new Promise((resolve) => setTimeout(resolve, 40));
      const passed = performance.now() - last;
      time = Math.min(to, time + passed * (this.#speed ? this.#speed / 1000 : Math.max(usual, (to - from) / 3000)));
      [last, shown] = [last + passed, shown + passed];
      if (this.#playing === run) this.#clock.textContent = this.#time(time);
    }
  }

  #time(time) {
    return `${shortNumber(time)} ${this.editor.timeUnit}`;
  }

  #show() {
    const { frame, editor } = this;
    const names = new Map(editor.net.transitions.map((transition) => [transition.id, labelOf(transition)]));
    const when = (time) => element("span", { class: "note" }, time === null ? gettext("at once") : this.#time(time));
    const enabled = Object.entries(frame?.enabled ?? {}).sort(([, one], [, other]) => one - other);
    const choices = enabled.slice(0, MOST_LISTED).map(([id, due]) => element("li", {}, element("button", { type: "button", onclick: () => this.fire(id) }, names.get(id), " ", when(due))));
    const past = this.#frames.slice(1, this.#moves.length + 1).slice(-MOST_LISTED).reverse();
    this.#clock.textContent = this.#time(frame?.time ?? 0);
    const content = [
      this.#message && element("div", { class: "alert alert-danger", role: "alert" }, this.#message),
      frame && heading(gettext("Enabled, and when due")),
      frame && note(enabled.length ? gettext("Click one, here or in the drawing, to fire it now.") : gettext("Deadlock: no transition is enabled.")),
      element("ul", { class: "petri-moves", "aria-label": gettext("Enabled transitions") }, choices),
      past.length > 0 && heading(fill(gettext("Firings so far: %(count)s"), { count: this.#moves.length })),
      element("ol", { class: "petri-moves", "aria-label": gettext("Latest firings") }, past.map(({ fired, time }) => element("li", {}, names.get(fired), " ", when(time)))),
    ];
    this.#lists.replaceChildren(...content.filter(Boolean));
    if (editor.game === this) editor.showFrame(enabled.map(([id]) => nodeKey(id)), frame?.fired ? [nodeKey(frame.fired)] : []);
  }
}
