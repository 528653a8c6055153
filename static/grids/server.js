// Requests to a grid's REST routes.

export class Refusal extends Error {
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  // No answer, or the server's own trouble: the same request may succeed later.
  get passing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

const sentences = (body) => (typeof body === "string" ? [body] : Object.values(body ?? {}).flatMap(sentences));

export function connect(base, csrfToken) {
  return async (route, body) => {
    // Signing in again in another tab renews the token, and only the cookie hears of it.
    const token = /(?:^|; )csrftoken=([^;]+)/.exec(document.cookie)?.[1] ?? csrfToken;
    const headers = { Accept: "application/json", "Content-Type": "application/json", "X-CSRFToken": token };
    const response = await fetch(base + route, { method: body ? "POST" : "GET", headers, body: JSON.stringify(body) })
      .catch(() => null);
    if (!response) throw new Refusal(gettext("The server cannot be reached."), 0);
    const answer = await response.json().catch(() => null);
    if (response.ok && answer) return answer;
    if (response.status === 401) throw new Refusal(gettext("You are signed out. Sign in again in another tab."), 401);
    const message = sentences(answer?.detail ?? answer).join(" ") || gettext("The server could not do that.");
    throw new Refusal(message, response.status);
  };
}
