/** The graph panel's page: its heading, its two buttons and its legend. */

import type { FromPanel, Graph, GraphNode, ToPanel } from "../src/protocol";
import { draw, edgeSample, nodeSample } from "./drawing";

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

function show({ kind, content }: ToPanel): void {
  for (const id of ["graph", "shapes"]) part(id).setAttribute("aria-pressed", String(id === kind));
  const graph =
    typeof content === "string"
      ? { title: "", nodes: [], edges: [], caveat: content }
      : withoutEchoes(content);
  part("title").textContent = graph.title;
  part("note").textContent = graph.caveat || (graph.nodes.length ? "" : "This method touches no objects.");
  part("legend").replaceChildren(...legend(graph));
  part("canvas").replaceChildren();
  if (graph.nodes.length) {
    part("canvas").append(draw(graph, part("canvas"), (node) => send({ type: "reveal", node })));
  }
}

for (const kind of ["graph", "shapes"] as const) {
  part(kind).addEventListener("click", () => send({ type: "show", kind }));
}
window.addEventListener("message", (event: MessageEvent<ToPanel>) => show(event.data));
send({ type: "ready" });
