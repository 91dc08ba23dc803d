// Uses the demo as a visitor does, and leaves screenshots in the working directory.
import assert from 'node:assert/strict';

const MARKUP = '<img src=x onerror=alert(1)><b>bold';

export default async (browser, base) => {
	const page = await browser.newPage({ viewport: { width: 1060, height: 700 } });
	const problems = [];
	const codings = new Set();
	page.on('pageerror', (error) => problems.push(error.message));
	page.on('dialog', (dialog) => problems.push(`a script ran: ${dialog.message()}`));
	page.on('response', (response) => codings.add(response.headers()['content-encoding']));
	const kinds = async () => {
		await page.waitForSelector('#purge:enabled');
		return page.locator('#times .row > :first-child').allTextContents();
	};
	const showsMarkupAsText = async () => {
		await page.getByText(MARKUP).first().waitFor();
		assert.equal(await page.locator('img, b').count(), 0);
	};

	await page.goto(base);
	assert.deepEqual(await kinds(), ['miss', 'hit', 'hit']);
	assert.ok(['br', 'zstd', 'gzip'].every((coding) => codings.has(coding)), [...codings].join());
	assert.doesNotMatch(await page.textContent('#codings'), /not accepted|NaN/);
	assert.match(await page.textContent('#timeline'), /cache hit/);
	await page.screenshot({ path: 'demo.png', fullPage: true });

	await page.click('#purge');
	assert.deepEqual(await kinds(), ['miss', 'hit', 'hit', 'miss']);

	await page.setViewportSize({ width: 375, height: 700 });
	await page.fill('input[name=path]', MARKUP);
	await page.click('#try button');
	await showsMarkupAsText();
	assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth), 'wider than a phone');
	await page.screenshot({ path: 'phone.png', fullPage: true });

	await page.setViewportSize({ width: 1060, height: 700 });
	await page.click('text=Server status');
	await showsMarkupAsText();
	await page.screenshot({ path: 'status.png', fullPage: true });
	await page.goto(`${base}server-info?url=/api/primes`);
	await page.getByText('brotli.compression-quality').first().waitFor();
	await page.screenshot({ path: 'info.png', fullPage: true });
	assert.deepEqual(problems, []);
};
