/** The server's `aliascope/` messages, and those between the extension and its graph panel. */

export const PROTOCOL_VERSION = 1;

export interface Range {
  start: { line: number; character: number };
  end: { line: number; character: number };
}

export interface Location {
  uri: string;
  range: Range;
}

export interface Note {
  location: Location;
  message: string;
}

export type Question = "writers" | "flow";

export interface Answer {
  subject: string;
  sites: (Note & { kind: string; method: string; related: Note[] })[];
  unseen: Note[];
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
  location: Location | null;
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
  /** Its id. A request that gives it gets the same method, wherever that has moved. */
  method?: string;
}

export type GraphKind = "graph" | "shapes";

/** A graph to draw, or the reason that there is none. */
export interface ToPanel {
  kind: GraphKind;
  content: Graph | string;
  /** Why the graph is an earlier one. */
  staleness?: string;
}

export type FromPanel =
  { type: "ready" } | { type: "show"; kind: GraphKind } | { type: "reveal"; node: string };
