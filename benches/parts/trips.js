// Round trips to PostgreSQL and Redis for one request, with one request at a time so that none shares another's.

import { collect } from "../load.js";
import { countingProxy } from "../proxy.js";
import { figure, progress, table, verdict } from "../report.js";
import { scoped } from "../scope.js";
import { startDoorward } from "../servers/doorward.js";
import { workNamed } from "../work.js";

const [WARMING, COUNTED] = [50, 200];
const WITH_GOAL = ["es256", "introspection", "userinfo"];
/** The server's background jobs go through the same proxies. */
const ALLOWANCE = 0.1;

/** @param {import("../options.js").Options} options */
export function trips(options) {
  return scoped(async (scope) => {
    /** @type {{ trips: number }[]} */
    const proxies = [];
    const reach = async (/** @type {string} */ url) => {
      const proxy = await countingProxy(scope, url);
      proxies.push(proxy);
      return proxy.url;
    };
    // Each counted request brings a token that the server has not been shown, so a cache of tokens hides nothing.
    const liveTokens = WITH_GOAL.length * (WARMING + COUNTED);
    const doorward = await startDoorward(scope, { ...options, liveTokens }, { stores: "production", reach });
    progress("round trips");

    const rows = [];
    for (const [index, work] of workNamed(...WITH_GOAL, "refresh", "login").entries()) {
      const stream = await work.prepare(doorward);
      const unseen = stream.rows?.slice((index % WITH_GOAL.length) * (WARMING + COUNTED));
      await collect(doorward, { ...stream, rows: unseen, connections: stream.connections.slice(0, 1) }, WARMING);
      const before = proxies.map((proxy) => proxy.trips);
      await collect(doorward, { ...stream, rows: unseen?.slice(WARMING), connections: stream.connections.slice(1, 2) }, COUNTED);
      const [postgres, redis] = proxies.map((proxy, which) => (proxy.trips - before[which]) / COUNTED);
      const goal = WITH_GOAL.includes(work.part) ? ["1 in all", verdict(postgres + redis <= 1 + ALLOWANCE)] : ["", ""];
      rows.push([work.title, figure(postgres, 2), figure(redis, 2), ...goal]);
    }
    if (proxies.some((proxy) => proxy.trips === 0)) throw new Error("Doorward reached a store without passing its proxy");
    table("Round trips for each request", ["work", "PostgreSQL", "Redis", "goal", ""], rows);
  });
}
