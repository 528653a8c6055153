// Carries a respondent's changes to the server, whatever the connection does.
//
// A change stays in the outbox, and in the browser's storage, until the server has acknowledged it. Every request holds
// all unacknowledged changes and a rising number, so one that arrives late or twice is recognised and ignored.

const PAUSE = 700;
const LONGEST_RETRY = 30000;
const TIMEOUT = 20000;

export class Outbox {
  /** `identity` goes with every request. `report(state, reply)` hears of saving, saved, offline, refused and done. */
  constructor(url, identity, report) {
    this.url = url;
    this.identity = identity;
    this.report = report;
    this.storageKey = `survey:${identity.edition}:${identity.key}`;
    this.pending = this.recall();
    this.writer = crypto.getRandomValues(new Uint32Array(2)).join("-");
    this.sequence = 0;
    this.failures = 0;
    this.submitting = false;
    this.sending = false;
    this.ended = false;
    addEventListener("online", () => this.send());
    // On a phone, being hidden is the last event that a page can count on.
    document.addEventListener("visibilitychange", () => this.send());
    addEventListener("pagehide", () => this.send());
  }

  put(name, value) {
    this.pending.set(name, value);
    this.remember();
    if (this.failures === 0) {
      this.report("saving");
      this.timer ??= setTimeout(() => this.send(), PAUSE);
    }
  }

  submit(entries) {
    for (const [name, value] of entries) this.pending.set(name, value);
    this.remember();
    this.submitting = true;
    this.send();
  }

  async send() {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.sending || this.ended || (this.pending.size === 0 && !this.submitting)) return;
    const sent = new Map(this.pending);
    const final = this.submitting;
    this.sending = true;
    const reply = await this.request(sent, final);
    this.sending = false;

    if (!reply) {
      this.report("offline");
      // The random part keeps a room full of phones from all coming back in the same instant.
      const wait = Math.min(LONGEST_RETRY, 1000 * 2 ** this.failures++) * (0.5 + Math.random() / 2);
      this.timer = setTimeout(() => this.send(), wait);
      return;
    }
    this.failures = 0;
    if (reply.state === "refused") {
      this.submitting = false;
      this.report("refused", reply);
      return;
    }
    for (const [name, value] of sent) {
      if (this.pending.get(name) === value) this.pending.delete(name);
    }
    if (reply.state === "done") {
      this.ended = true;
      this.pending.clear();
    } else if (final) {
      this.submitting = false;
    }
    this.remember();
    this.report(reply.state === "saved" && this.pending.size ? "saving" : reply.state, { ...reply, final });
    this.send();
  }

  /** The server's reply, or null if it is worth trying again. */
  async request(changes, final) {
    const body = new URLSearchParams([...Object.entries(this.identity), ...changes]);
    body.set("writer", this.writer);
    body.set("sequence", ++this.sequence);
    if (final) body.set("submit", "1");
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), TIMEOUT);
    try {
      const response = await fetch(this.url, {
        method: "POST",
        body,
        headers: { Accept: "application/json" },
        signal: abort.signal,
        keepalive: body.toString().length < 60000, // Browsers refuse larger requests that may outlive their page.
      });
      const reply = await response.json();
      // A proxy or a captive portal may answer in our place.
      return ["saved", "done", "refused"].includes(reply.state) ? reply : null;
    } catch {
      return null;
    } finally {
      clearTimeout(timer);
    }
  }

  recall() {
    try {
      return new Map(JSON.parse(localStorage.getItem(this.storageKey)));
    } catch {
      return new Map();
    }
  }

  remember() {
    try {
      if (this.pending.size) localStorage.setItem(this.storageKey, JSON.stringify([...this.pending]));
      else localStorage.removeItem(this.storageKey);
    } catch {
      // Storage is full or forbidden: the changes still live as long as the page.
    }
  }
}
