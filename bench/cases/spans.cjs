// Usage: spans.cjs SUBJECT requests|wide|deep COUNT
const subjects = require('../subjects.cjs');
const { serveRequests } = require('../workload.cjs');

/** One trace of `count` spans: each a child of the root, or each a child of the one before. */
function oneTrace({ trace, ROOT_CONTEXT, SpanKind }, count, isDeep) {
  const tracer = trace.getTracer('bench');
  const open = [
    tracer.startSpan('GET', {
      kind: SpanKind.SERVER,
      attributes: { 'http.request.method': 'GET', 'http.route': '/report' },
    }),
  ];
  for (let n = 1; n < count; n++) {
    const span = tracer.startSpan(
      'step',
      { attributes: { row: n } },
      trace.setSpan(ROOT_CONTEXT, open.at(-1)),
    );
    if (isDeep) open.push(span);
    else span.end();
  }
  while (open.length > 0) open.pop().end();
  return count;
}

async function main([name, shape, count]) {
  const { api, finish } = await subjects[name]();
  const spans =
    shape === 'requests'
      ? await serveRequests(api, Number(count), name === 'agent')
      : oneTrace(api, Number(count), shape === 'deep');
  await finish();
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  process.send(
    { cpuMicrosPerSpan: (userCPUTime + systemCPUTime) / spans, peakMB: maxRSS / 1024 },
    () => process.exit(),
  );
}

void main(process.argv.slice(2));
