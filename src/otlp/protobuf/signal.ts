import type { Signal } from '../input';
import { DELIMITED, FIXED64, VARINT, Wire } from './wire';

const tagOf = (field: number, wireType: number): number => (field << 3) | wireType;

/** The way from a request to its records: resource groups, scope groups, records. */
const PATH = [[1], [2, 1000], [2]].map((fields) => fields.map((n) => tagOf(n, DELIMITED)));

/** A span's kind, start and end. In a metric and a log record these have other wire types. */
const SPAN_TAGS = [tagOf(6, VARINT), tagOf(7, FIXED64), tagOf(8, FIXED64)];

/** A metric's name. A log record has its time there. */
const METRIC_TAG = tagOf(1, DELIMITED);

/** The three requests differ only in their records, so the first one tells. Nothing if empty. */
export function detectSignal(bytes: Buffer): Signal | undefined {
  return search(new Wire(bytes), bytes.length, 0);
}

function search(wire: Wire, end: number, level: number): Signal | undefined {
  const wanted = PATH[level];
  if (wanted === undefined) return classify(wire, end);
  while (wire.pbf.pos < end) {
    const tag = wire.readTag(end);
    const valueEnd = wire.enterValue(tag & 7, end);
    const signal = wanted.includes(tag) ? search(wire, valueEnd, level + 1) : undefined;
    if (signal) return signal;
    wire.pbf.pos = valueEnd;
  }
  return undefined;
}

function classify(wire: Wire, end: number): Signal {
  let signal: Signal = 'logs';
  while (wire.pbf.pos < end) {
    const tag = wire.readTag(end);
    if (SPAN_TAGS.includes(tag)) return 'traces';
    if (tag === METRIC_TAG) signal = 'metrics';
    wire.pbf.pos = wire.enterValue(tag & 7, end);
  }
  return signal;
}
