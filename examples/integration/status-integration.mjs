// Reads a service's status page and publishes it for the Infrastructure agent.
import { Integration, SourceType } from 'otel-newrelic-bridge/integration';

const url = new URL(process.env.STATUS_URL ?? 'http://127.0.0.1:3000/status');
const integration = new Integration({ name: 'com.example.status', version: '1.0.0' });
const service = integration.entity(url.host, 'web-service').reportedVia(url.host);
const sample = service.newMetricSet('WebServiceSample');

try {
  const response = await fetch(url, { signal: AbortSignal.timeout(5000) });
  if (!response.ok) throw new Error(`it answered ${response.status}`);
  const status = await response.json();

  service.setInventoryItem('release', 'version', status.version);
  sample.setMetric('up', true, SourceType.GAUGE);
  sample.fill(status, {
    version: SourceType.ATTRIBUTE,
    connections: SourceType.GAUGE,
    requests: ['requestsPerSecond', SourceType.PRATE],
    errors: SourceType.PDELTA,
    memory: { rss: SourceType.GAUGE },
  });
} catch (error) {
  if (error.code === 'ErrNegativeDiff') {
    service.addEvent({ summary: 'The service restarted', category: 'lifecycle' });
  } else if (error.name === 'IntegrationError') {
    console.error(error.message); // Standard output is for payloads alone.
  } else {
    sample.setMetric('up', false, SourceType.GAUGE);
    console.error(`Cannot read ${url.host}: ${error.message}`);
  }
}

await integration.publish();
