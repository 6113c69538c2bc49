/** Lays a graph out with ELK and draws it as SVG. Colours and dashes are left to graph.css. */

import ELK, { type ElkExtendedEdge, type ElkNode } from "elkjs/lib/elk.bundled.js";
import type { Graph, GraphEdge, GraphNode } from "../src/protocol";

interface Point {
  x: number;
  y: number;
}

const FONT_SIZE = 12;
const LINE_HEIGHT = 16;
const PADDING = 9;
const LONGEST_LABEL = 44;
const CORNER = 7;
const LAYOUT = {
  "elk.algorithm": "layered",
  "elk.direction": "DOWN",
  "elk.padding": "[top=8,left=8,bottom=8,right=8]",
  "elk.spacing.nodeNode": "22",
  "elk.spacing.nodeSelfLoop": "18",
  "elk.spacing.edgeLabel": "4",
  "elk.layered.spacing.nodeNodeBetweenLayers": "18",
  "elk.layered.cycleBreaking.strategy": "DEPTH_FIRST",
};
const elk = new ELK();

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

export async function draw(
  graph: Graph,
  canvas: HTMLElement,
  reveal: (node: string) => void,
): Promise<SVGElement> {
  const ruler = document.createElement("canvas").getContext("2d");
  if (ruler) ruler.font = `${FONT_SIZE}px ${getComputedStyle(canvas).fontFamily}`;
  const widthOf = (text: string) => ruler?.measureText(text).width ?? text.length * FONT_SIZE;

  const ids = new Map(graph.nodes.map(({ id }, index) => [id, `n${index}`]));
  const boxes = graph.nodes.map((node, index): ElkNode => {
    const lines = linesOf(node);
    const width = Math.max(...lines.map(widthOf)) + 2 * PADDING;
    return { id: `n${index}`, width, height: lines.length * LINE_HEIGHT + PADDING };
  });
  const routes = graph.edges.map(({ source, target, label }, index): ElkExtendedEdge => {
    const text = shortened(label);
    const labels = text ? [{ text, width: widthOf(text), height: LINE_HEIGHT }] : [];
    return { id: `e${index}`, sources: [ids.get(source) ?? ""], targets: [ids.get(target) ?? ""], labels };
  });
  const placed: ElkNode = await elk.layout({
    id: "all",
    layoutOptions: LAYOUT,
    children: boxes,
    edges: routes,
  });
  return svg(
    "svg",
    { viewBox: `0 0 ${placed.width ?? 0} ${placed.height ?? 0}`, "font-size": FONT_SIZE },
    ...graph.edges.map((edge, index) => drawEdge(edge, placed.edges?.[index])),
    ...graph.nodes.map((node, index) => drawNode(node, placed.children?.[index], reveal)),
  );
}

function centred({ x = 0, y = 0, width = 0, height = 0 }: Partial<ElkNode> = {}) {
  return { x: x + width / 2, y: y + height / 2, width, height };
}

function drawNode(node: GraphNode, box: ElkNode | undefined, reveal: (node: string) => void): SVGElement {
  const { x, y, width, height } = centred(box);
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

function drawEdge(edge: GraphEdge, route: ElkExtendedEdge | undefined): SVGElement {
  const points = (route?.sections ?? []).flatMap((each) => [
    each.startPoint,
    ...(each.bendPoints ?? []),
    each.endPoint,
  ]);
  const labels = (route?.labels ?? []).map((label) => {
    const { x, y } = centred(label);
    return svg("text", { x, y }, label.text ?? "");
  });
  const kind = `edge ${edge.kind}${edge.source === edge.target ? " loop" : ""}`;
  return svg("g", { class: kind }, ...arrow(points), ...labels);
}

/** The place on the way from a corner to its neighbour where the rounding ends. */
function beside(corner: Point, neighbour: Point): string {
  const share = Math.min(CORNER / Math.hypot(neighbour.x - corner.x, neighbour.y - corner.y), 0.5);
  return `${corner.x + share * (neighbour.x - corner.x)},${corner.y + share * (neighbour.y - corner.y)}`;
}

/** A line that rounds each corner of the route, and a head at its end. */
function arrow(points: Point[]): SVGElement[] {
  const [first, beforeLast, last] = [points[0], points.at(-2), points.at(-1)];
  if (!first || !beforeLast || !last) return [];
  let course = `M${first.x},${first.y}`;
  for (const [index, corner] of points.entries()) {
    const [before, after] = [points[index - 1], points[index + 1]];
    if (before && after)
      course += `L${beside(corner, before)}Q${corner.x},${corner.y} ${beside(corner, after)}`;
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
