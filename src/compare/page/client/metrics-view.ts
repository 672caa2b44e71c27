import type {
  CompareModel,
  InstrumentView,
  Json,
  MetricComparison,
  MetricSetView,
} from '../../model';
import { el, patch, type Child } from './dom';
import { formatNumber, formatValue, plural } from './format';
import { termsOf, textMatches } from './search';
import type { View } from './view';
import { emptyState, Pager, pairs, searchField, tag } from './widgets';

const INSTRUMENTS_AT_ONCE = 40;
const SERIES_AT_ONCE = 4;

/** Each instrument beside the fields that it gave to the metric sets. */
export class MetricsView implements View<CompareModel> {
  readonly id = 'metrics';
  readonly label = 'Metrics';
  readonly keys = { '/': () => this.search.select() };
  private readonly search = searchField('Search instruments', '/', () => this.draw());
  private readonly sheet = el('div', { class: 'sheet', tabindex: 0 });
  readonly element = el('div', 'view', el('div', 'toolbar', this.search), this.sheet);
  private readonly pager = new Pager(() => this.draw());
  private metrics: readonly MetricComparison[] = [];

  badge({ metrics }: CompareModel): { count: number } {
    return { count: metrics.reduce((sum, { instruments }) => sum + instruments.length, 0) };
  }

  update({ metrics }: CompareModel): void {
    this.metrics = metrics;
    this.draw();
  }

  private draw(): void {
    const terms = termsOf(this.search.value);
    const services = this.metrics.map((each) => this.serviceOf(each, terms)).filter(Boolean);
    const none =
      this.metrics.length > 0
        ? emptyState('No instrument matches')
        : emptyState(
            'No metrics',
            'OTLP metrics show here, beside the metric sets made from them.',
          );
    patch(this.sheet, services.length > 0 ? services : none);
  }

  private serviceOf(comparison: MetricComparison, terms: readonly string[]): Child {
    const { service, collections, instruments, sets } = comparison;
    const matching = [...instruments.entries()].filter(([, { name, scope }]) =>
      textMatches(`${service} ${name} ${scope}`, terms),
    );
    if (matching.length === 0) return undefined;
    const shared = sharedAttributes(sets);
    const [shown, more] = this.pager.take(service, matching, INSTRUMENTS_AT_ONCE);
    const rows = shown.map(([index, instrument]) => {
      const key = `${service}\n${instrument.scope}\n${instrument.name}`;
      return el(
        'div',
        'beside',
        this.instrumentOf(key, instrument),
        this.setsOf(key, setsFedBy(index, sets, shared)),
      );
    });
    const counts = `${plural(instruments.length, 'instrument')} → ${plural(sets.length, 'metric set')}`;
    return el(
      'section',
      { class: 'card', 'aria-label': service },
      el('h2', {}, service),
      el('p', 'dim', `${counts}, in the last of ${plural(collections, 'collection')}`),
      Object.keys(shared).length > 0 && el('p', {}, 'On every set: ', pairs(shared)),
      el('div', 'beside head', el('div', {}, 'OpenTelemetry'), el('div', {}, 'New Relic')),
      rows,
      more,
    );
  }

  private instrumentOf(key: string, instrument: InstrumentView): HTMLElement {
    const { name, type, unit, temporality, scope } = instrument;
    const [points, more] = this.pager.take(`${key}\npoints`, instrument.points, SERIES_AT_ONCE);
    const kind = [type, type !== 'gauge' && temporality, unit, scope].filter(Boolean).join(' · ');
    return el(
      'div',
      {},
      el('h3', {}, name),
      el('p', 'dim small', kind),
      points.map(({ attributes, value }) =>
        el('div', 'series', pairs(attributes), el('code', 'reading', readingOf(value))),
      ),
      more,
    );
  }

  private setsOf(key: string, all: readonly MetricSetView[]): HTMLElement {
    const [sets, more] = this.pager.take(`${key}\nsets`, all, SERIES_AT_ONCE);
    const blocks = sets.map(({ eventType, attributes, fields }) =>
      el(
        'div',
        'series',
        el('div', {}, el('strong', {}, eventType), ' ', pairs(attributes)),
        fields.map(({ name, value, sourceType }) =>
          el(
            'div',
            'field',
            el('code', {}, name),
            el('code', 'reading', formatNumber(value)),
            tag('', sourceType),
          ),
        ),
      ),
    );
    const none = el('p', 'absent', 'It gave no field in this collection.');
    return el('div', {}, blocks.length > 0 ? blocks : none, more);
  }
}

function setsFedBy(
  index: number,
  sets: readonly MetricSetView[],
  shared: Record<string, Json>,
): MetricSetView[] {
  return sets.flatMap((set) => {
    const fields = set.fields.filter(({ instrument }) => instrument === index);
    if (fields.length === 0) return [];
    const own = Object.entries(set.attributes).filter(([key]) => !Object.hasOwn(shared, key));
    return [{ ...set, fields, attributes: Object.fromEntries(own) }];
  });
}

function sharedAttributes(sets: readonly MetricSetView[]): Record<string, Json> {
  const candidates = sets.length > 1 ? Object.entries(sets[0]?.attributes ?? {}) : [];
  return Object.fromEntries(
    candidates.filter(([key, value]) => sets.every((set) => set.attributes[key] === value)),
  );
}

function readingOf(value: Json): string {
  if (typeof value === 'number') return formatNumber(value);
  if (value === null || typeof value !== 'object') return formatValue(value);
  return Object.entries(value)
    .map(([name, part]) => `${name} ${readingOf(part)}`)
    .join(' · ');
}
