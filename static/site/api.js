// Calls to our own server from a signed-in page.

export const csrfToken = () => document.querySelector('meta[name="csrf-token"]').content;

/** A refused call. `status` is 0 where the server could not be reached, and `body` is its JSON reply, if any. */
export class ApiError extends Error {
  constructor(status, body) {
    super(describe(status, body));
    this.status = status;
    this.body = body;
  }
}

const texts = (value) => (typeof value === "string" ? [value] : Object.values(value ?? {}).flatMap(texts));

function describe(status, body) {
  if (status === 0) return gettext("The server cannot be reached. Check the connection, and try again.");
  if (status === 401) return gettext("You are signed out. Sign in again in another tab, then try again.");
  const fallback = interpolate(gettext("The server refused the request (%(status)s)."), { status }, true);
  return body?.detail ?? (texts(body).join(" ") || fallback);
}

/** Sends `body` as JSON (or as it is, if FormData) and gives the Response. Throws an ApiError. */
export async function send(method, url, body) {
  const isJson = body !== undefined && !(body instanceof FormData);
  const headers = { "X-CSRFToken": csrfToken(), ...(isJson && { "Content-Type": "application/json" }) };
  const response = await fetch(url, { method, headers, body: isJson ? JSON.stringify(body) : body }).catch(() => {
    throw new ApiError(0, null);
  });
  if (!response.ok) throw new ApiError(response.status, await response.json().catch(() => null));
  return response;
}

const contentOf = (response) => (response.status === 204 ? null : response.json());

/** Reads or changes the study, and gives the reply's JSON. After a change the side bar looks again. */
export async function api(method, url, body) {
  const response = await send(method, url, body);
  if (method !== "GET") document.dispatchEvent(new Event("study-changed"));
  return contentOf(response);
}

/** POSTs a question that changes nothing, and gives the reply's JSON. */
export const ask = async (url, body) => contentOf(await send("POST", url, body));

export function saveFile(blob, name) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 10_000);
}
