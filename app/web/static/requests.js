// Requests to the API. One that fails throws the API's problem, or one like it.
const UNREACHABLE = { detail: "the service cannot be reached. Try again: nothing is done twice" };
const MOST_COPIES = 20;
const MOST_HASHED = 2 ** 28;

// XMLHttpRequest, because fetch does not report how far an upload has come.
function exchange(method, url, body, { key, onProgress } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, url);
    request.responseType = "json";
    if (key) request.setRequestHeader("Idempotency-Key", key);
    if (typeof body === "string") request.setRequestHeader("Content-Type", "application/json");
    if (onProgress) request.upload.onprogress = (event) => onProgress(event.loaded / event.total);
    request.onload = () => {
      if (request.status < 300) resolve(request);
      else
        reject(
          request.response?.detail ? request.response : { detail: `the service answered ${request.status}; try again` },
        );
    };
    request.onerror = () => reject(UNREACHABLE);
    request.send(body);
  });
}

export const send = async (...request) => (await exchange(...request)).response;

export function formData(values) {
  const body = new FormData();
  for (const [name, value] of Object.entries(values)) {
    body.append(name, value instanceof File || typeof value === "string" ? value : JSON.stringify(value));
  }
  return body;
}

function hash(text) {
  let sum = 0xcbf29ce484222325n;
  for (const letter of text) sum = BigInt.asUintN(64, (sum ^ BigInt(letter.codePointAt(0))) * 0x100000001b3n);
  return sum.toString(16);
}

async function isGone(request) {
  if (!request.getResponseHeader("Idempotent-Replayed")) return false;
  const { pathname } = new URL(request.getResponseHeader("Location"));
  return (await send("GET", pathname).catch((problem) => problem)).status === 404;
}

// Browsers hash only on a secure page, and only what fits in memory.
async function identity(file) {
  if (!crypto.subtle || file.size > MOST_HASHED) return [file.name, file.size, file.lastModified];
  return [file.name, ...new Uint32Array(await crypto.subtle.digest("SHA-256", await file.arrayBuffer()))];
}

// The same values under the same `occasion` are done once.
export async function postOnce(url, values, { occasion = "", onProgress } = {}) {
  const files = Object.values(values).filter((value) => value instanceof File);
  const asked = JSON.stringify(values);
  const whole = hash(url + occasion + asked + (await Promise.all(files.map(identity))));
  for (let copy = 0; ; copy++) {
    const key = `${whole}-${copy < MOST_COPIES ? copy : Date.now()}`;
    try {
      const request = await exchange("POST", url, files.length ? formData(values) : asked, { key, onProgress });
      if (!(await isGone(request))) return request.response;
    } catch (problem) {
      if (!problem.detail?.includes("Idempotency-Key was used")) throw problem; // else the file has changed
    }
  }
}
