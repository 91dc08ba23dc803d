package io.apachemod.mod.cache.internal.key;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** A purge or a write finds a URL's entries, whatever their keys are. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ShapedPurgeContract {

	private final AtomicInteger names = new AtomicInteger();

	private TestServer server;

	/** Enables the store. */
	abstract String settings(Path directory);

	@BeforeAll
	void start(@TempDir Path directory) {
		this.server = TestServer.start(settings(directory) + """
				apachemod.config-file: '%s'
				""".formatted(write(directory.resolve("httpd.conf"))), EchoApp.class);
	}

	private static Path write(Path file) {
		try {
			return Files.writeString(file, """
					CacheQuickHandler on~CacheKeyIgnoreQuery q
					<Location /plain>~CacheKeyIgnoreQuery None~</Location>
					<Location /any>~CacheKeyIgnoreQuery utm_*~CacheKeySortQuery on~</Location>
					<Location /sid>~CacheIgnoreURLSessionIdentifiers sid~</Location>
					<Location /parts>~CacheKeyHeaders X-Tenant~CacheKeyOnlyQuery page~</Location>
					RewriteEngine on~RewriteRule ^/drop/(.*) /plain/$1 [QSD,PT]
					""".replace('~', '\n'));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	@AfterAll
	void stop() {
		this.server.close();
	}

	private String status(String target, String... headers) {
		return EchoApp.status(this.server.get(target, headers));
	}

	@ParameterizedTest
	@CsvSource({ "any, ?a=1&b=2, ?b=2&utm_x=1&a=1, true", "any, ?utm_x=1, ?utm_y=2, true", "any, '', ?a=1, false",
			"plain, '', ?utm_x=1, false", "plain, ?a=1&b=2, ?b=2&a=1, false", "sid, ?a=1, ;sid=1?a=1&sid=2, true",
			"parts, ?page=1, ?x=1&page=1, true", "parts, ?page=1, ?page=2, false", "drop, ?a=1, ?a=2, true",
			"drop, '', ?a=2, true" })
	void urlAsAClientSpellsItReachesItsEntry(String place, String stored, String purged, boolean reached) {
		CachePurger purger = this.server.bean(CachePurger.class);
		List<Consumer<String>> removals = List.of((url) -> purger.purge(Purge.url(url)).block(),
				(url) -> purger.purge(Purge.url(this.server.url(url))).block(),
				(url) -> purger.purge(Purge.url(this.server.url(url)).soft()).block(),
				(url) -> this.server.call("PUT", url).send());
		for (Consumer<String> removal : removals) {
			String path = "/" + place + "/n" + this.names.incrementAndGet();
			status(path + stored);
			assertThat(status(path + stored)).isEqualTo("hit");
			removal.accept(path + purged);
			assertThat(status(path + stored)).as("removal %d", removals.indexOf(removal))
				.startsWith(reached ? "fwd" : "hit");
		}
	}

	@Test
	void quickHandlerLeavesWhatASectionCounts() {
		assertThat(
				Stream.of("/plain/quick", "/plain/quick?q=1", "/other/quick?q=1", "/other/quick?q=2").map(this::status))
			.containsExactly("fwd=uri-miss; stored", "fwd=uri-miss; stored", "fwd=uri-miss; stored", "hit");
	}

	@Test
	void morePartsThanVariantsAreKeptAndAWriteReachesThemAll() {
		List<String> tenants = IntStream.range(0, CacheStore.MOST_VARIANTS + 4)
			.mapToObj((tenant) -> "X-Tenant: " + tenant)
			.toList();
		tenants.forEach((tenant) -> status("/parts/many", tenant));
		assertThat(tenants).allMatch((tenant) -> status("/parts/many", tenant).equals("hit"));
		this.server.call("POST", "/parts/many").send();
		assertThat(tenants).allMatch(
				(tenant) -> this.server.get("/parts/many", tenant, "Cache-Control: only-if-cached").status() == 504);
	}

}
