/** The server's `aliascope/` messages, and those between the extension and its graph panel. */

export const PROTOCOL_VERSION = 1;

export interface Range {
  start: { line: number; character: number };
  end: { line: number; character: number };
}

export interface Status {
  state: "busy" | "ready" | "failed";
  message: string | null;
  percentage?: number | null;
  problems?: string[];
  missingDependencies?: boolean;
}

export interface Aliases {
  variable: string;
  must: string[];
  may: string[];
  occurrences: { range: Range; kind: "must" | "may" }[];
}

export interface GraphNode {
  id: string;
  label: string;
  kind: string;
  notes: string[];
  location: { uri: string; range: Range } | null;
}

export interface GraphEdge {
  source: string;
  target: string;
  label: string;
  kind: string;
}

export interface Graph {
  title: string;
  nodes: GraphNode[];
  edges: GraphEdge[];
  caveat: string;
}

export type GraphKind = "graph" | "shapes";

/** A graph to draw, or the reason that there is none. */
export interface ToPanel {
  kind: GraphKind;
  content: Graph | string;
}

export type FromPanel =
  { type: "ready" } | { type: "show"; kind: GraphKind } | { type: "reveal"; node: string };
