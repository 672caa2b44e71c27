// Prints what the local collector received. Every name and number is read back from it.
const hasColour = process.stdout.isTTY && process.stdout.hasColors();
const paint = (code) => (text) => (hasColour ? `\x1b[${code}m${text}\x1b[0m` : text);
const [bold, dim, red, green, yellow, blue, magenta] = [1, 2, 31, 32, 33, 34, 35].map(paint);

const NAME_WIDTH = 72;
const CATEGORY_COLOURS = { datastore: yellow, http: magenta };
const SHOWN_FIELDS = /^(shop\.orders\.placed|db\.client\.operation\.duration\.count)$/;
const SHOWN_ATTRIBUTES = ['payment', 'db.operation.name'];

const ms = (value) => `${value.toFixed(1)} ms`.padStart(10);
const times = (count) => `${count}×`.padStart(4);
const heading = (title, remark = '') => ['', `${bold(title)}  ${dim(remark)}`.trimEnd()];

export function reportOn(collector, apps) {
  return [
    ...apps.flatMap((app) => [
      ...heading(`Transactions of ${app}`, 'how many, and the segments of the last'),
      ...transactions(collector.app(app)),
    ]),
    ...heading('Errors'),
    ...collector.errorTraces().flatMap(error),
    ...heading('Slow queries', 'literals masked'),
    ...collector.slowQueries().flatMap(slowQuery),
    ...heading('Metric sets', 'sent as events, since there is no Infrastructure agent here'),
    ...metricSets(collector.customEvents()),
    ...heading('Logs'),
    ...logs(collector.logs()),
  ].join('\n');
}

function transactions(report) {
  const spans = report
    .spans()
    .map(({ intrinsics }) => intrinsics)
    .sort((a, b) => a.timestamp - b.timestamp);
  const entries = spans.filter((span) => span['nr.entryPoint']);
  const lastByName = new Map(entries.map((span) => [span['transaction.name'], span]));
  return [...lastByName].flatMap(([name, root]) => [
    `${times(report.metric(name).count)} ${green(name.padEnd(NAME_WIDTH))}${ms(root.duration * 1000)}`,
    ...branches(root, spans, ''),
  ]);
}

function branches(parent, spans, indent) {
  const children = spans.filter((span) => span.parentId === parent.guid);
  return children.flatMap((span, index) => {
    const [twig, trunk] = index === children.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    const colour = CATEGORY_COLOURS[span.category] ?? blue;
    const name = span.name.padEnd(NAME_WIDTH - indent.length - twig.length);
    return [
      `     ${dim(indent + twig)}${colour(name)}${dim(ms(span.duration * 1000))}`,
      ...branches(span, spans, indent + trunk),
    ];
  });
}

function error({ errorClass, message, transactionName }) {
  return [`     ${red(errorClass)}: ${message}`, `     ${dim(`in ${transactionName}`)}`];
}

function slowQuery({ sql, count, maxMs, transactionName }) {
  return [
    `${times(count)} ${yellow(sql.padEnd(NAME_WIDTH))}${ms(maxMs)}`,
    `     ${dim(`in ${transactionName}`)}`,
  ];
}

function metricSets(events) {
  const lines = events.flatMap(({ intrinsics, user }) => {
    const fields = Object.entries(user).filter(([key]) => SHOWN_FIELDS.test(key));
    if (fields.length === 0) return [];
    const values = fields.map(([key, value]) => `${key}=${value}`);
    const labels = SHOWN_ATTRIBUTES.filter((key) => key in user).map(
      (key) => `${key}=${user[key]}`,
    );
    return `     ${dim(intrinsics.type)} ${blue(values.join(' '))} ${labels.join(' ')}`;
  });
  return [
    ...lines.sort(),
    dim(`     and ${events.length - lines.length} more, which the page shows`),
  ];
}

function logs(lines) {
  const counts = new Map();
  for (const { level, message, 'trace.id': traceId } of lines) {
    const text = `${level.padEnd(5)} ${message}${traceId ? dim('  linked to its trace') : ''}`;
    counts.set(text, (counts.get(text) ?? 0) + 1);
  }
  return [...counts].map(([text, count]) => `${times(count)} ${text}`);
}
