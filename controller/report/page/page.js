// Shows the selected step beside the diagram. The data is made by page_data.cpp.
"use strict";

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const stepCount = data.steps.length;
let selected = 0;

// Strings among the children become text nodes, so nothing from a server is ever parsed as HTML.
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  for (const child of children.flat(Infinity)) {
    if (child) made.append(child);
  }
  return made;
}

function block(text) {
  return text && element("pre", "", element("span", "", text));
}

function listing(index) {
  const { text, marked } = data.listings[index];
  if (marked.length === 0) return block(text);
  const marks = new Set(marked);
  const line = (content, at) => element("span", marks.has(at) ? "marked" : "", content);
  return element("pre", "", text.split("\n").map(line));
}

function comparison({ actual, expected, actualTitle = "Actual", expectedTitle = "Model" }) {
  const side = (title, index) => element("div", "", element("small", "", title), listing(index));
  return element("div", "pair", side(actualTitle, actual), side(expectedTitle, expected));
}

function inStep(number) {
  if (number === null) return [];
  if (number === selected) return " in this step";
  const link = element("a", "", `step ${number}`);
  link.href = `#step-${number}`;
  return [" in ", link];
}

function arrival(message) {
  const cause = message.cause !== 0 && `, caused by request ${message.cause}`;
  const verb = message.fate === "lost" ? "never gets" : "gets";
  const origin = message.start !== null && [", sent", inStep(message.start)];
  const sentence = [`Node ${message.to} ${verb} a message from node ${message.from}`, cause, origin];
  return [element("p", "", sentence), block(message.payload)];
}

function departure(message) {
  const fate = message.fate === "pending" ? "never delivered" : [message.fate, inStep(message.end)];
  const sentence = [`Node ${message.from} sends to node ${message.to}, `, fate];
  return [element("p", "", sentence), block(message.payload)];
}

function momentView(moment, index) {
  const place = moment.node !== 0 && `Node ${moment.node}: `;
  return [
    moment.message !== null && arrival(data.messages[moment.message]),
    moment.message === null && index > 0 && element("p", "faint", place, moment.text),
    moment.payload && [element("p", "", `Node ${moment.node} gets`), block(moment.payload)],
    moment.replies.map((reply) => block(`Node ${moment.node} ${reply}`)),
    moment.sent.map((sent) => departure(data.messages[sent])),
  ];
}

const statusWords = {
  agrees: "✓ as in the model",
  differs: "✕ differs from the model",
  unchecked: "no model state",
  unknown: "not recorded",
  down: "is down",
  paused: "is paused",
};

function nodeView(node, index) {
  const status = element("span", node.status, statusWords[node.status]);
  const changed = node.changed && element("span", "faint", ", changed");
  const title = element("h3", "", `Node ${index + 1} `, status, changed);
  if (node.status === "differs") return element("section", "node wide", title, comparison(node));
  const expected = "expected" in node && [element("small", "faint", "Model"), listing(node.expected)];
  return element("section", "node", title, "actual" in node ? listing(node.actual) : expected);
}

function verdictView(failure) {
  return element(
    "div",
    "verdict",
    element("p", "", element("b", "bad", `${failure.verdict}: `), failure.summary),
    "actual" in failure && comparison(failure),
    block(failure.details),
  );
}

function stepView(step) {
  const hasStates = step.nodes.some((node) => "actual" in node || "expected" in node);
  return element(
    "div",
    "",
    element("h2", "", step.event),
    data.failure?.step === selected && verdictView(data.failure),
    step.moments.map(momentView),
    hasStates && element("div", "states", step.nodes.map(nodeView)),
  );
}

function highlight() {
  const diagram = byId("diagram");
  for (const old of diagram.querySelectorAll(".selected")) old.classList.remove("selected");
  const parts = `.band[data-step="${selected}"], .message[data-step="${selected}"], [data-sent="${selected}"]`;
  for (const part of diagram.querySelectorAll(parts)) part.classList.add("selected");
  diagram.querySelector(".band.selected").scrollIntoView({ block: "nearest" });
}

function select(number) {
  const wanted = Math.min(Math.max(Math.trunc(number) || 1, 1), stepCount);
  byId("step-number").value = wanted;
  if (wanted === selected) return;
  selected = wanted;
  byId("previous").disabled = selected === 1;
  byId("next").disabled = selected === stepCount;
  byId("details").replaceChildren(stepView(data.steps[selected - 1]));
  highlight();
}

function stepInAddress() {
  return Number(/^#step-(\d+)$/.exec(location.hash)?.[1]);
}

const moves = {
  ArrowUp: -1,
  ArrowLeft: -1,
  ArrowDown: 1,
  ArrowRight: 1,
  PageUp: -20,
  PageDown: 20,
  Home: -stepCount,
  End: stepCount,
};

document.addEventListener("keydown", (event) => {
  const isModified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (isModified || event.target === byId("step-number") || !(event.key in moves)) return;
  event.preventDefault();
  select(selected + moves[event.key]);
});
byId("diagram").addEventListener("click", (event) => {
  const part = event.target.closest("[data-step]");
  if (part) select(Number(part.dataset.step));
});
// The address may already name the step, and then does not change.
byId("details").addEventListener("click", (event) => {
  if (event.target.hash === location.hash) select(stepInAddress());
});
window.addEventListener("hashchange", () => select(stepInAddress() || selected));
byId("previous").addEventListener("click", () => select(selected - 1));
byId("next").addEventListener("click", () => select(selected + 1));
byId("step-number").addEventListener("change", (event) => select(Number(event.target.value)));

byId("step-count").textContent = `of ${stepCount.toLocaleString("en")}`;
select(stepInAddress() || data.failure?.step || 1);
