const CACHED = 'api/primes';
const ENDPOINT = 'actuator/apachemod/';
const KEPT_TIMES = 4;

const byId = (id) => document.getElementById(id);
const times = [];
let trace;

// Text only ever goes into textContent, so no path can become markup
function bars(id, rows, scale) {
	byId(id).replaceChildren(...rows.map(({ label, kind = '', start = 0, size, figure }) => {
		const row = Object.assign(document.createElement('div'), { className: `row ${kind}` });
		const [name, track, value] = [label, '', figure].map((textContent) => Object.assign(document.createElement('span'), { textContent }));
		const bar = track.appendChild(Object.assign(document.createElement('span'), { className: 'bar' }));
		bar.style.marginLeft = `${Math.min(99, 100 * start / scale)}%`;
		bar.style.width = `${100 * size / scale}%`;
		row.append(name, track, value);
		return row;
	}));
}

// Past the browser's own cache. Its request says no-cache, which the demo is set to ignore
async function get(url) {
	const begun = performance.now();
	const response = await fetch(url, { cache: 'no-store' });
	const body = await response.arrayBuffer();
	return { headers: response.headers, length: body.byteLength, millis: performance.now() - begun };
}

async function showCodings() {
	const answers = await Promise.all(['identity', 'gzip', 'zstd', 'br'].map(async (coding) => ({ coding, ...await get(`sample/${coding}`) })));
	bars('codings', answers.map(({ coding, headers, length }) => {
		const size = Number(headers.get('Content-Length'));
		const got = headers.get('Content-Encoding') ?? 'identity';
		const figure = (got === coding) ? `${(size / 1000).toFixed(1)} kB, ${Math.round(100 * size / length)}%` : 'not accepted';
		return { label: (coding === 'identity') ? 'plain' : coding, kind: got, size, figure };
	}), answers[0].length);
}

async function fetchCached() {
	const { headers, millis } = await get(CACHED);
	const kind = /; hit/.test(headers.get('Cache-Status')) ? 'hit' : 'miss';
	times.push({ label: kind, kind, size: millis, figure: `${millis.toFixed(1)} ms` });
	times.splice(0, times.length - KEPT_TIMES);
	bars('times', times, Math.max(...times.map(({ size }) => size)));
	await loadTrace();
}

async function purge() {
	const response = await fetch(`${ENDPOINT}purge`, { method: 'POST', headers: { 'Content-Type': 'application/json' }, body: '{"prefix":"/api/"}' });
	if (!response.ok) {
		throw new Error(`The purge was answered with ${response.status}`);
	}
	await fetchCached();
}

async function loadTrace() {
	[trace] = (await (await fetch(`${ENDPOINT}traces`)).json()).traces;
	showTrace();
}

function showTrace() {
	if (!trace) {
		return;
	}
	const micros = (time) => (time < 1000) ? `${time} µs` : `${(time / 1000).toFixed(1)} ms`;
	const idle = ({ topic, text }) => text.endsWith(': DECLINED') || topic === 'insert_filter' || topic === 'log_transaction';
	byId('traced').textContent = `${trace.method} ${trace.path}: ${trace.status} in ${micros(trace.micros)}`;
	bars('timeline', trace.steps.filter((step) => byId('all').checked || !idle(step)).map((step) => (
		{ label: `${step.topic} · ${step.text}`, start: step.startMicros, size: step.micros, figure: step.micros ? micros(step.micros) : '' }
	)), trace.micros);
}

async function act(...steps) {
	const buttons = document.querySelectorAll('button');
	buttons.forEach((button) => button.disabled = true);
	byId('problem').hidden = true;
	try {
		for (const step of steps) {
			await step();
		}
	}
	catch (failure) {
		Object.assign(byId('problem'), { hidden: false, textContent: `That did not work: ${failure.message}` });
	}
	buttons.forEach((button) => button.disabled = false);
}

byId('fetch').onclick = () => act(fetchCached);
byId('purge').onclick = () => act(purge);
byId('all').onchange = showTrace;
byId('try').onsubmit = (event) => {
	event.preventDefault();
	act(() => get(`api/${event.target.path.value}`), loadTrace);
};
act(showCodings, purge, fetchCached, fetchCached);
