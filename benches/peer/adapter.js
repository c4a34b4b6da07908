// Keeps the peer's state in maps. Its own adapter holds 1,000 entries, and would forget the live tokens.

/** @typedef {{ uid?: string, grantId?: string, consumed?: number, exp?: number }} Payload */

const SWEEP_MS = 60_000;

export class MapAdapter {
  /** @type {Map<string, Payload>} */
  #payloads = new Map();
  /** @type {Map<string | undefined, string>} */
  #idsByUid = new Map();

  constructor() {
    // The provider judges expiry itself; this only gives the memory back.
    setInterval(() => this.#forget(({ exp = Infinity }) => exp < Date.now() / 1000), SWEEP_MS);
  }

  /** @param {string} id @param {Payload} payload */
  async upsert(id, payload) {
    this.#payloads.set(id, payload);
    if (payload.uid) this.#idsByUid.set(payload.uid, id);
  }

  /** @param {string} id */
  async find(id) {
    return this.#payloads.get(id);
  }

  /** @param {string} uid */
  async findByUid(uid) {
    return this.#payloads.get(this.#idsByUid.get(uid) ?? "");
  }

  /** @param {string} id */
  async consume(id) {
    const payload = this.#payloads.get(id);
    if (payload) payload.consumed = Math.floor(Date.now() / 1000);
  }

  /** @param {string} id */
  async destroy(id) {
    this.#payloads.delete(id);
  }

  /** Nothing that is measured revokes, so no write pays for an index. @param {string} grantId */
  async revokeByGrantId(grantId) {
    this.#forget((payload) => payload.grantId === grantId);
  }

  /** @param {(payload: Payload) => boolean} doomed */
  #forget(doomed) {
    for (const [id, payload] of this.#payloads) if (doomed(payload)) this.#payloads.delete(id);
  }
}
