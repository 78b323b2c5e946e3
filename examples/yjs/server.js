// One replica of a Yjs document, over lines of text. It knows nothing of met-intercept.
// Usage: node server.js ID PORT EARLIER_PORTS...
"use strict";

const net = require("node:net");
const readline = require("node:readline");
const Y = require("yjs");

const [id, port, ...earlierPorts] = process.argv.slice(2).map(Number);
const peers = new Set();
let doc = newDocument();

function newDocument() {
  const fresh = new Y.Doc();
  fresh.clientID = id;
  fresh.on("update", (update, origin) => {
    if (origin === "peer") return;
    for (const peer of peers) peer.write(`update ${Buffer.from(update).toString("base64")}\n`);
  });
  return fresh;
}

function edit(isPossible, change) {
  if (!isPossible) return "ERR nothing is there";
  change();
  return "ok";
}

// Returns the reply, if the line gets one.
function handle(socket, [command, first, second]) {
  const text = doc.getText("text");
  const map = doc.getMap("map");
  const index = Number(first);
  switch (command) {
    case "hello":
      return void peers.add(socket);
    case "update":
      return void Y.applyUpdate(doc, Buffer.from(first, "base64"), "peer");
    case "insert":
      return edit(index <= text.length, () => text.insert(index, second));
    case "delete":
      return edit(index < text.length, () => text.delete(index, 1));
    case "set":
      return edit(true, () => map.set(first, second));
    case "unset":
      return edit(map.has(first), () => map.delete(first));
    case "dump":
      return JSON.stringify({ text: text.toString(), map: map.toJSON() });
    case "reset":
      doc = newDocument();
      return "ok";
    default:
      return "ERR unknown command";
  }
}

function serve(socket) {
  socket.on("close", () => peers.delete(socket));
  const lines = readline.createInterface({ input: socket });
  lines.on("error", () => socket.destroy());
  lines.on("line", (line) => {
    const reply = handle(socket, line.split(" "));
    if (reply !== undefined) socket.write(`${reply}\n`);
  });
}

net.createServer(serve).listen(port, "127.0.0.1");
for (const earlier of earlierPorts) {
  const socket = net.connect(earlier, "127.0.0.1");
  socket.write("hello\n");
  peers.add(socket);
  serve(socket);
}
