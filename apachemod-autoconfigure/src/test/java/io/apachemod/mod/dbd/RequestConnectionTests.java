package io.apachemod.mod.dbd;

import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactories;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.ConnectionFactoryMetadata;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Timers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class RequestConnectionTests {

	private static final Duration STEP = Duration.ofSeconds(30);

	private static final Duration PATIENCE = Duration.ofSeconds(10);

	private final ConnectionFactory h2 = ConnectionFactories.get("r2dbc:h2:mem:///lent");

	private final Pool pool = Pool.create();

	@AfterEach
	void end() {
		this.pool.destroy();
	}

	private DatabaseConnection lend(Mono<Connection> coming) {
		return new RequestConnection(new ConnectionFactory() {

			@Override
			public Mono<Connection> create() {
				return coming;
			}

			@Override
			public ConnectionFactoryMetadata getMetadata() {
				return RequestConnectionTests.this.h2.getMetadata();
			}

		}, null, this.pool);
	}

	/** Has no transaction, and does nothing but close. */
	private static Connection closingBy(Mono<Void> close) {
		return (Connection) Proxy.newProxyInstance(Connection.class.getClassLoader(),
				new Class<?>[] { Connection.class },
				(proxy, method, arguments) -> method.getName().equals("close") ? close : (Object) true);
	}

	@Test
	void queryWithTooManyRowsFails() {
		RequestConnection connection = new RequestConnection(this.h2, null, this.pool);
		SqlStatement numbers = SqlStatement.parse("select x from system_range(1, 20000) where x <= %s");
		assertThat(connection.select(numbers, (row) -> row.get(0), 10_000).block()).hasSize(10_000);
		assertThatIllegalStateException().isThrownBy(connection.select(numbers, (row) -> row.get(0), 10_001)::block)
			.withMessageContaining("more than 10000 rows");
		connection.release().block();
	}

	@Test
	void nobodyWaitsPastAStepForAConnectionAndOneThatComesLateGoesBack() {
		Sinks.One<Connection> coming = Sinks.one();
		DatabaseConnection connection = lend(coming.asMono());
		try (Timers timers = new Timers()) {
			CompletableFuture<Void> commit = connection.commit().toFuture();
			timers.runOut(STEP);
			assertThat(commit).failsWithin(PATIENCE).withThrowableThat().withCauseInstanceOf(TimeoutException.class);
			connection.release().block(PATIENCE);
			CompletableFuture<Boolean> closed = new CompletableFuture<>();
			coming.tryEmitValue(closingBy(Mono.fromRunnable(() -> closed.complete(true))));
			assertThat(closed).succeedsWithin(PATIENCE);
		}
	}

	@Test
	void releaseThatHangsFailsAndIsNotCancelled() {
		Sinks.Empty<Void> close = Sinks.empty();
		DatabaseConnection connection = lend(Mono.just(closingBy(close.asMono())));
		connection.use((open) -> Mono.empty()).block();
		try (Timers timers = new Timers()) {
			CompletableFuture<Void> release = connection.release().toFuture();
			timers.runOut(STEP);
			assertThat(release).failsWithin(PATIENCE).withThrowableThat().withCauseInstanceOf(TimeoutException.class);
			Eventually.holds(() -> assertThat(close.currentSubscriberCount()).isOne());
		}
	}

}
