import { RelayerClient, randomSalt } from "proofrail";
import { commitmentOf, isAlone, proveVote, readTally, sendVote } from "./ballot.mjs";
import { localOrganiser } from "./organiser.mjs";

/** By choice. How many there are is set in proofrail.app.json. */
const LABELS = ["Yes", "No", "Abstain"];
const REFRESH_MS = 3000;
const EVENTS_SHOWN = 20;

const ALREADY_VOTED = "You have already voted in this ballot. This vote was not counted, and it cost nothing.";
const REFUSALS = {
  already_voted: ALREADY_VOTED,
  duplicate_job: ALREADY_VOTED,
  needs_node: "This relayer names no node to check the voters on. Its operator must set publicRpcUrl.",
};

const $ = (id) => document.getElementById(id);
const labelOf = (choice) => LABELS[choice] ?? `Choice ${choice}`;
const short = (number) => `${`${number}`.slice(0, 10)}…`;

/** Strings among the children stay text, whatever they hold. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function say(text, kind = "") {
  Object.assign($("status"), { textContent: text, className: kind });
}

/** Runs one thing at a time, and tells how it ended. */
async function perform(task) {
  $("actions").disabled = true;
  try {
    say(await task(), "done");
  } catch (error) {
    say(REFUSALS[error.code] ?? error.message, "refused");
  } finally {
    $("actions").disabled = false;
  }
}

const secretKey = ({ chainId, contracts }) => `ballot/secret/v1/${chainId}/${contracts.ballot}`;

/** Drawn once for each ballot, and kept in this browser. Whoever has it can cast this voter's vote. */
function secretFor(network) {
  const key = secretKey(network);
  if (localStorage.getItem(key) === null) localStorage.setItem(key, `${randomSalt()}`);
  return BigInt(localStorage.getItem(key));
}

function describe({ name, fields }) {
  if (name === "Voted") return `A vote for ${labelOf(fields.choice)}, with nullifier ${short(fields.nullifier)}`;
  if (name === "VoterAdded")
    return `Voter ${Number(fields.index) + 1} added, with commitment ${short(fields.commitment)}`;
  return name;
}

async function chooseNetwork(relayer) {
  const networks = (await relayer.networks()).filter(({ contracts }) => contracts.ballot);
  const wanted = new URLSearchParams(location.search).get("network") ?? networks[0]?.name;
  $("networks").replaceChildren(
    ...networks.map(({ name }) =>
      element("a", { href: `?${new URLSearchParams({ network: name })}`, ariaCurrent: `${name === wanted}` }, name),
    ),
  );
  const network = networks.find(({ name }) => name === wanted);
  if (!network) throw new Error(`This relayer has no ballot on ${wanted ?? "any network"}.`);
  return network;
}

async function start() {
  const relayer = new RelayerClient(location.origin);
  const network = await chooseNetwork(relayer);
  // This code came from the relayer, so it also takes the relayer's word for the addresses and the node.
  const client = relayer.network(network.name, { deployment: network, node: network.rpcUrl, readsFromRelayer: true });
  const [secret, organiser] = [secretFor(network), localOrganiser(network)];
  const commitment = commitmentOf(secret);
  let [events, voters] = [[], new Set()];

  function allowVoting() {
    const isVoter = voters.has(`${commitment}`);
    $("join").hidden = isVoter;
    $("joined").hidden = !isVoter;
    $("alone").hidden = !isAlone(events, commitment);
    $("choices").disabled = !isVoter || (!$("alone").hidden && !$("anyway").checked);
  }

  async function refresh() {
    events = await readEvents(client, events);
    const tally = await readTally(client);
    voters = new Set(events.filter(({ name }) => name === "VoterAdded").map(({ fields }) => `${fields.commitment}`));
    allowVoting();
    $("turnout").textContent = `${tally.reduce((sum, votes) => sum + votes)} of ${voters.size} voters have voted.`;
    const row = (votes, choice) =>
      element(
        "tr",
        {},
        element("th", {}, labelOf(choice)),
        element("td", {}, element("meter", { max: Math.max(voters.size, 1), value: votes })),
        element("td", {}, `${votes}`),
      );
    $("tally").replaceChildren(...tally.map(row));
    const newest = events.slice(-EVENTS_SHOWN).reverse();
    $("events").replaceChildren(...newest.map((event) => element("li", {}, describe(event))));
    return tally;
  }

  async function keepFresh() {
    $("stale").hidden = await refresh().then(
      () => true,
      () => false,
    );
    setTimeout(keepFresh, REFRESH_MS);
  }

  async function addVoter() {
    say("Adding you to the ballot…");
    await client.send(organiser, "ballot/add-voter", { commitment });
    await refresh();
    return "You are on the ballot.";
  }

  async function vote(choice) {
    say("Proving, in this browser…");
    const fields = await proveVote(client, secret, choice);
    say("Sending. The relayer pays the fee…");
    await sendVote(client, fields);
    return `Your vote for ${labelOf(choice)} is counted.`;
  }

  /** Only a voter's secret replaces this browser's, so a slip in typing loses nothing. */
  function restore() {
    const given = $("backup").value.replace(/\s/g, "");
    if (!/^\d{1,77}$/.test(given) || !voters.has(`${commitmentOf(BigInt(given))}`))
      throw new Error("That is not the secret of a voter in this ballot.");
    localStorage.setItem(secretKey(network), given);
    location.reload();
    return "Restored.";
  }

  $("commitment").textContent = commitment;
  $("secret").textContent = secret;
  $("restore").onclick = () => perform(restore);
  // On a local chain there is nobody to hide from.
  Object.assign($("anyway"), { checked: Boolean(organiser), onchange: allowVoting });
  $("command").textContent = [
    `npx proofrail tx ballot/add-voter --commitment ${commitment}`,
    `--network ${network.name} --url ${location.origin}`,
    `--manifest deployments/${network.name}.json --rpc-url "$PROOFRAIL_RPC_URL" --key-file deployer.key`,
  ].join(" \\\n  ");
  $(organiser ? "local" : "remote").hidden = false;
  $("add").onclick = () => perform(addVoter);
  const button = (_, choice) => element("button", { onclick: () => perform(() => vote(choice)) }, labelOf(choice));
  $("choices").replaceChildren(...(await refresh()).map(button));
  setTimeout(keepFresh, REFRESH_MS);
}

/** Gives every event, oldest first, and asks only for those after the `known` ones. */
async function readEvents(client, known) {
  const events = [...known];
  try {
    let cursor = known.at(-1)?.cursor;
    do {
      const page = await client.events({ module: "ballot", cursor, limit: 500 });
      events.push(...page.items);
      cursor = page.nextCursor;
    } while (cursor);
  } catch (error) {
    // A reorg has undone an event that was known.
    if (error.code === "stale_cursor") return readEvents(client, []);
    throw error;
  }
  return events;
}

start().catch((error) => say(error.message, "refused"));
