/** The graph panel's page: its heading, its buttons and its legend. */

import type { FromPanel, Graph, GraphNode, ToPanel } from "../src/protocol";
import { draw, edgeSample, nodeSample } from "./drawing";
import { Zoom } from "./zoom";

const NODE_MEANINGS = {
  parameter: "passed in",
  inside: "created during the call",
  load: "read from an object that existed before",
  global: "static, or unknown",
  region: "objects of one structure",
  mutated: "mutated",
};
const EDGE_MEANINGS = {
  variable: "a variable's value",
  inside: "written during the call",
  outside: "read during the call",
  unshared: "each to a different object",
  shared: "several may reach one object",
};

const host = acquireVsCodeApi();
const send = (message: FromPanel) => host.postMessage(message);

function part(id: string): HTMLElement {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no ${id}.`);
  return element;
}

/** Only what this graph has. */
function legend({ nodes, edges }: Graph): HTMLElement[] {
  const entry = (sample: SVGElement, meaning: string) => {
    const item = document.createElement("li");
    item.append(sample, meaning);
    return item;
  };
  return [
    ...Object.entries(NODE_MEANINGS)
      .filter(([kind]) => nodes.some((node) => node.kind === kind || node.notes.includes(kind)))
      .map(([kind, meaning]) => entry(nodeSample(kind), meaning)),
    ...Object.entries(EDGE_MEANINGS)
      .filter(([kind]) => edges.some((edge) => edge.kind === kind))
      .map(([kind, meaning]) => entry(edgeSample(kind), meaning)),
  ];
}

/** A parameter's box has its name already, so a variable of that name with no other value says nothing. */
function withoutEchoes(graph: Graph): Graph {
  const parameters = new Map(
    graph.nodes.filter(({ kind }) => kind === "parameter").map(({ id, label }) => [id, label]),
  );
  const isEcho = ({ id, kind, label }: GraphNode) =>
    kind === "variable" &&
    graph.edges.every(({ source, target }) => source !== id || parameters.get(target) === label);
  const echoes = new Set(graph.nodes.filter(isEcho).map(({ id }) => id));
  return {
    ...graph,
    nodes: graph.nodes.filter(({ id }) => !echoes.has(id)),
    edges: graph.edges.filter(({ source }) => !echoes.has(source)),
  };
}

const zoom = new Zoom(part("canvas"));
let newest: ToPanel | undefined;

async function show(message: ToPanel): Promise<void> {
  const { kind, content, staleness } = (newest = message);
  const graph =
    typeof content === "string"
      ? { title: "", nodes: [], edges: [], caveat: content }
      : withoutEchoes(content);
  const reveal = (node: string) => send({ type: "reveal", node });
  const pictures = graph.nodes.length ? [await draw(graph, part("canvas"), reveal)] : [];
  if (newest !== message) return;
  for (const id of ["graph", "shapes"]) part(id).setAttribute("aria-pressed", String(id === kind));
  if (part("title").textContent !== graph.title) zoom.set("auto");
  part("title").textContent = part("title").title = graph.title;
  part("note").textContent =
    staleness ?? (graph.caveat || (graph.nodes.length ? "" : "This method touches no objects."));
  part("legend").replaceChildren(...legend(graph));
  part("canvas").classList.toggle("stale", staleness !== undefined);
  part("canvas").replaceChildren(...pictures);
  zoom.apply();
}

part("in").addEventListener("click", () => zoom.step(1));
part("out").addEventListener("click", () => zoom.step(-1));
part("fit").addEventListener("click", () => zoom.set("fit"));
for (const kind of ["graph", "shapes"] as const) {
  part(kind).addEventListener("click", () => send({ type: "show", kind }));
}
window.addEventListener("message", (event: MessageEvent<ToPanel>) => void show(event.data));
send({ type: "ready" });
