// What can be checked of the container files without a container engine.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { test } from "node:test";

import { run } from "../outside/harness/program.js";
import { ROOT, emptyFolder, tool } from "./tools.js";

const YAML_TO_JSON = "import json, sys, yaml; json.dump(yaml.safe_load(open(sys.argv[1])), sys.stdout)";
const { stdout } = await tool("python3", ["-c", YAML_TO_JSON, "docker-compose.yml"]);
const { services } = JSON.parse(stdout.replaceAll(/\$\{\w+:-(.*?)\}/g, "$1"));
const { environment } = services.doorward;

test("Doorward accepts the environment of the image and the compose file", async (t) => {
  const dockerfile = await readFile(join(ROOT, "Dockerfile"), "utf8");
  const image = Object.fromEntries([...dockerfile.matchAll(/^ENV (\w+)=(.*)$/gm)].map((match) => match.slice(1)));
  const options = { cwd: await emptyFolder(t), env: { ...image, ...environment } };

  assert.match(await run("doorward", ["config", "check"], options), /database +PostgreSQL\n +sessions +Redis/);
});

test("the settings name the compose file's own services", () => {
  const database = new URL(environment.DOORWARD_DATABASE__URL);
  const redis = new URL(environment.DOORWARD_REDIS__URL);
  const hosts = [database.hostname, redis.hostname, environment.DOORWARD_AUTH__EMAIL__SMTP_HOST];

  assert.deepEqual(hosts, Object.keys(services.doorward.depends_on));
  assert.deepEqual(["doorward", ...hosts], Object.keys(services));
  const { POSTGRES_USER, POSTGRES_PASSWORD } = services.postgres.environment;
  assert.deepEqual([database.username, database.password], [POSTGRES_USER, POSTGRES_PASSWORD]);
});

test("no port is published beyond loopback", () => {
  for (const port of Object.values(services).flatMap(({ ports = [] }) => ports)) {
    assert.match(port, /^127\.0\.0\.1:/);
  }
});
