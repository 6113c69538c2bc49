/** Lays a graph out with dagre and draws it as SVG. Colours and dashes are left to graph.css. */

import { Graph as Layout, layout } from "@dagrejs/dagre";
import type { Graph, GraphEdge, GraphNode } from "../src/protocol";

interface Point {
  x: number;
  y: number;
}
interface Box extends Point {
  width: number;
  height: number;
}
interface Route extends Box {
  points: Point[];
}

const FONT_SIZE = 12;
const LINE_HEIGHT = 16;
const PADDING = 9;
const LONGEST_LABEL = 44;
/** A wide graph shrinks to this share of its size, and then scrolls. */
const LEAST_SCALE = 0.75;

function svg(
  name: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.append(...children);
  return element;
}

function shortened(text: string): string {
  return text.length > LONGEST_LABEL ? `${text.slice(0, LONGEST_LABEL - 1)}…` : text;
}

function linesOf(node: GraphNode): string[] {
  return (node.notes.length ? [node.label, node.notes.join(", ")] : [node.label]).map(shortened);
}

export function draw(graph: Graph, canvas: HTMLElement, reveal: (node: string) => void): SVGElement {
  const ruler = document.createElement("canvas").getContext("2d");
  if (ruler) ruler.font = `${FONT_SIZE}px ${getComputedStyle(canvas).fontFamily}`;
  const widthOf = (text: string) => ruler?.measureText(text).width ?? text.length * FONT_SIZE;

  const places = new Layout({ multigraph: true });
  const size = { nodesep: 22, edgesep: 14, ranksep: 40, marginx: 8, marginy: 8, width: 0, height: 0 };
  places.setGraph(size);
  const boxes = graph.nodes.map((node) => {
    const lines = linesOf(node);
    const width = Math.max(...lines.map(widthOf)) + 2 * PADDING;
    const box: Box = { x: 0, y: 0, width, height: lines.length * LINE_HEIGHT + PADDING };
    places.setNode(node.id, box);
    return { node, box };
  });
  const routes = graph.edges.map((edge, index) => {
    const width = widthOf(shortened(edge.label));
    const route = { x: 0, y: 0, width, height: edge.label ? LINE_HEIGHT : 0, points: [], labeloffset: 4 };
    places.setEdge(edge.source, edge.target, route, String(index));
    return { edge, route };
  });
  layout(places);

  const picture = svg(
    "svg",
    { viewBox: `0 0 ${size.width} ${size.height}`, "font-size": FONT_SIZE },
    ...routes.map(({ edge, route }) => drawEdge(edge, route)),
    ...boxes.map(({ node, box }) => drawNode(node, box, reveal)),
  );
  picture.style.maxWidth = `${size.width}px`;
  picture.style.minWidth = `${size.width * LEAST_SCALE}px`;
  return picture;
}

function drawNode(node: GraphNode, { x, y, width, height }: Box, reveal: (node: string) => void): SVGElement {
  const lines = linesOf(node);
  const top = y - ((lines.length - 1) * LINE_HEIGHT) / 2;
  const group = svg(
    "g",
    { class: `node ${node.kind}${node.notes.includes("mutated") ? " mutated" : ""}` },
    svg("title", {}, [node.label, ...node.notes].join("\n")),
    svg("rect", { x: x - width / 2, y: y - height / 2, width, height, rx: 5 }),
    ...lines.map((line, row) =>
      svg("text", { x, y: top + row * LINE_HEIGHT, class: row ? "notes" : "name" }, line),
    ),
  );
  if (node.location) {
    group.setAttribute("role", "link");
    group.setAttribute("tabindex", "0");
    group.addEventListener("click", () => reveal(node.id));
    group.addEventListener("keydown", (event) => {
      if (event.key === "Enter") reveal(node.id);
    });
  }
  return group;
}

function drawEdge(edge: GraphEdge, { x, y, points }: Route): SVGElement {
  const label = edge.label ? [svg("text", { x, y }, shortened(edge.label))] : [];
  return svg("g", { class: `edge ${edge.kind}` }, ...arrow(points), ...label);
}

/** A curve that rounds each corner of the route, and a head at its end. */
function arrow(points: Point[]): SVGElement[] {
  const [first, beforeLast, last] = [points[0], points.at(-2), points.at(-1)];
  if (!first || !beforeLast || !last) return [];
  let course = `M${first.x},${first.y}`;
  let corner = first;
  for (const next of points.slice(1)) {
    course += `Q${corner.x},${corner.y} ${(corner.x + next.x) / 2},${(corner.y + next.y) / 2}`;
    corner = next;
  }
  const degrees = (Math.atan2(last.y - beforeLast.y, last.x - beforeLast.x) * 180) / Math.PI;
  const transform = `translate(${last.x},${last.y}) rotate(${degrees})`;
  return [
    svg("path", { class: "line", d: `${course}L${last.x},${last.y}` }),
    svg("path", { class: "head", d: "M0,0L-8,-3.5L-8,3.5Z", transform }),
  ];
}

export function nodeSample(kind: string): SVGElement {
  const box = svg("rect", { x: 2, y: 2, width: 26, height: 12, rx: 3 });
  return svg("svg", { width: 30, height: 16 }, svg("g", { class: `node ${kind}` }, box));
}

export function edgeSample(kind: string): SVGElement {
  const line = arrow([
    { x: 1, y: 8 },
    { x: 29, y: 8 },
  ]);
  return svg("svg", { width: 30, height: 16 }, svg("g", { class: `edge ${kind}` }, ...line));
}
