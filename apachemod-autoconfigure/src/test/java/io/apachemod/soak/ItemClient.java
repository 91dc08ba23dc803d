package io.apachemod.soak;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;

import static org.assertj.core.api.Assertions.assertThat;

/** Reads and writes items on one instance, checks each answer, and tells the ledger. */
final class ItemClient implements AutoCloseable {

	private final Client client;

	private final int instance;

	private final Ledger ledger;

	ItemClient(Instances instances, int instance, Ledger ledger) throws IOException {
		this.client = instances.connect(instance);
		this.instance = instance;
		this.ledger = ledger;
	}

	/** Sends a request of any kind, and leaves its answer for later. */
	Answer ask(Item item, Random random) throws IOException {
		Read kind = random.nextBoolean() ? Read.WHOLE : Soak.pick(random, List.of(Read.values()));
		int known = random.nextInt(4);
		String header = switch (kind) {
			case RANGE -> "Range: bytes=-100";
			case CONDITIONAL -> "If-None-Match: \"" + known + "\"";
			default -> "Accept-Encoding: " + Soak.pick(random, SoakServer.CODINGS);
		};
		long asked = System.nanoTime();
		this.client.send((kind == Read.HEAD) ? "HEAD" : "GET", item.path(),
				item.isPrivate() ? new String[] { header, "X-User: " + item.name() } : new String[] { header });
		return () -> {
			int status = this.client.status();
			String how = "%s on instance %d (%s)".formatted(kind, this.instance, this.client.header("Cache-Status"));
			assertThat(status).as(how).isIn(200, kind.status);
			int version = Integer.parseInt(this.client.header("ETag").replaceAll("^\\D*(\\d+).*", "$1"));
			Content content = item.content(version);
			if (status == 304) {
				assertThat(version).as(how).isEqualTo(known);
			}
			else if (status == 206) {
				assertThat(this.client.body().readAllBytes()).as(how)
					.isEqualTo(Arrays.copyOfRange(content.bytes(), content.size() - 100, content.size()));
			}
			else if (kind != Read.HEAD) {
				this.client.expectBody(content);
			}
			this.ledger.read(item, version, asked, this.client.wasHit(), how);
		};
	}

	boolean isHit(Item item, String query) throws IOException {
		this.client.get(item.path() + query, "identity").text();
		return this.client.wasHit();
	}

	/** Makes the next version, with a purge of any kind. */
	void write(Item item, Random random) throws IOException {
		String by = (item.isPrivate() && random.nextBoolean()) ? "user"
				: Soak.pick(random, List.of("PUT", "url", "path", "prefix", "tag"));
		String target = by.equals("PUT") ? item.path()
				: "/write/%d?by=%s&soft=%b".formatted(item.number(), by, random.nextInt(3) == 0);
		String version = this.client.send(by.equals("PUT") ? by : "POST", target, "Content-Length: 0").text();
		this.ledger.wrote(item, Integer.parseInt(version), this.instance, target);
		confirmPurges();
	}

	/** Tells the ledger if this instance's purges have all reached Redis. */
	void confirmPurges() throws IOException {
		long asked = System.nanoTime();
		if (this.ledger.awaits(this.instance) && this.client.send("GET", "/unsent").text().equals("false")) {
			this.ledger.sent(this.instance, asked);
		}
	}

	@Override
	public void close() throws IOException {
		this.client.close();
	}

	interface Answer {

		void check() throws IOException;

	}

	private enum Read {

		WHOLE(200), HEAD(200), RANGE(206), CONDITIONAL(304);

		private final int status;

		Read(int status) {
			this.status = status;
		}

	}

}
