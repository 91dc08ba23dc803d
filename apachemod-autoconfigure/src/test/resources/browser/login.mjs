// Visitors with a browser each read a page that the cache shares, and log in.
import assert from 'node:assert/strict';

export default async (browser, base) => {
	const visitor = async () => (await browser.newContext()).newPage();
	// So that each page is the server's answer
	const forget = async (page) => (await page.context().newCDPSession(page)).send('Network.clearBrowserCache');
	const greets = async (page, response, name, hit) => {
		const headers = await response.allHeaders();
		assert.equal(response.status(), 200);
		assert.match(headers['content-encoding'], /^(br|zstd|gzip)$/);
		assert.equal(/; hit/.test(headers['cache-status']), hit, `${response.url()} ${headers['cache-status']}`);
		assert.equal(await page.textContent('footer'), 'End');
		assert.equal(await page.textContent('h1'), `Grüße, ${name}`);
		await forget(page);
	};
	const home = async (page, name, hit) => {
		await page.goto('about:blank');
		await greets(page, await page.goto(base), name, hit);
	};
	const click = async (page, selector) => (await Promise.all([page.waitForNavigation(), page.click(selector)]))[0];
	const logIn = async (page, name) => {
		await page.fill('[name=username]', name);
		await page.fill('[name=password]', 'secret');
		return click(page, 'button');
	};

	const guest = await visitor();
	await home(guest, 'guest', false);
	await home(guest, 'guest', true);

	const tokens = new Set();
	const users = { ann: await visitor(), bob: await visitor() };
	for (const [name, page] of Object.entries(users)) {
		await home(page, 'guest', true);
		// Only the URL that this one is rewritten to needs a login
		await greets(page, await click(page, 'text=Orders'), 'guest', false);
		assert.equal(new URL(page.url()).pathname, '/login');
		tokens.add(await page.inputValue('[name=_csrf]'));
		await greets(page, await logIn(page, name), name, false);
		assert.equal(await page.textContent('#section'), 'orders');
	}
	assert.equal(tokens.size, 2);

	for (const [name, page] of Object.entries(users)) {
		await home(page, name, false);
		await greets(page, await click(page, 'text=Orders'), name, false);
	}
	await home(guest, 'guest', true);
	assert.deepEqual(await guest.context().cookies(), []);

	await greets(users.ann, await click(users.ann, 'button'), 'guest', false);
	await users.ann.goto(`${base}my/orders`);
	assert.equal(new URL(users.ann.url()).pathname, '/login');
	await users.ann.evaluate(() => document.querySelector('[name=_csrf]').remove());
	assert.equal((await logIn(users.ann, 'ann')).status(), 403);
};
