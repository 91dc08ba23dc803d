package io.apachemod.mod.dbd;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.ConnectionFactory;
import io.r2dbc.spi.Result;
import io.r2dbc.spi.Row;
import io.r2dbc.spi.Statement;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Signal;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import org.springframework.r2dbc.core.binding.BindMarkers;
import org.springframework.r2dbc.core.binding.BindMarkersFactoryResolver;
import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Names;
import io.apachemod.pool.Pool;

/**
 * A connection for as long as a pool. A step that has begun runs to its end though the
 * request is gone, since drivers and pools lose connections to a cancellation at a bad
 * moment.
 */
final class RequestConnection implements DatabaseConnection {

	private static final Log logger = LogFactory.getLog(RequestConnection.class);

	private static final Duration LONGEST_STEP = Duration.ofSeconds(30);

	private static final int MOST_ROWS = 10_000;

	private static final Scheduler WORKERS = Schedulers
		.newBoundedElastic(10 * Runtime.getRuntime().availableProcessors(), 10_000, "apachemod-database", 60, true);

	/** Embedded drivers block, and must not be interrupted. */
	private static final Scheduler THREADS = Schedulers.fromExecutor(WORKERS::schedule);

	private final ConnectionFactory factory;

	private final Config server;

	private final Pool pool;

	private CompletableFuture<?> lastStep = CompletableFuture.completedFuture(null);

	private volatile @Nullable CompletableFuture<Connection> connection;

	private volatile Transaction transaction = Transaction.NONE;

	RequestConnection(ConnectionFactory factory, Config server, Pool pool) {
		this.factory = factory;
		this.server = server;
		this.pool = pool;
		pool.onEnd(this::releaseQuietly);
	}

	@Override
	public <T> Mono<List<T>> select(String label, Function<Row, T> mapper, Object... arguments) {
		return Mono.defer(() -> select(labelled(label), mapper, arguments));
	}

	<T> Mono<List<T>> select(SqlStatement sql, Function<Row, T> mapper, Object... arguments) {
		return use((open) -> execute(open, sql, arguments)
			.concatMap((result) -> result.map((row, metadata) -> mapper.apply(row)))
			.take(MOST_ROWS + 1)
			.collectList()
			.doOnNext((rows) -> Assert.state(rows.size() <= MOST_ROWS,
					"The query has more than " + MOST_ROWS + " rows")));
	}

	@Override
	public Mono<Long> update(String label, Object... arguments) {
		return Mono.defer(() -> update(labelled(label), arguments));
	}

	Mono<Long> update(SqlStatement sql, Object... arguments) {
		return use((open) -> execute(open, sql, arguments).concatMap(Result::getRowsUpdated).reduce(0L, Long::sum));
	}

	private SqlStatement labelled(String label) {
		List<Map.Entry<String, SqlStatement>> statements = this.server.get(DbdSettings.STATEMENTS);
		return statements.stream()
			.filter((statement) -> statement.getKey().equals(label))
			.reduce((outer, inner) -> inner)
			.orElseThrow(() -> new IllegalArgumentException(
					Names.unknown("statement", label, statements.stream().map(Map.Entry::getKey).toList())))
			.getValue();
	}

	private Flux<? extends Result> execute(Connection open, SqlStatement sql, Object[] arguments) {
		Assert.isTrue(arguments.length == sql.arguments(),
				() -> "The statement takes " + sql.arguments() + " arguments, not " + arguments.length);
		BindMarkers markers = BindMarkersFactoryResolver.resolve(this.factory).create();
		StringBuilder text = new StringBuilder(sql.parts().get(0));
		sql.parts().stream().skip(1).forEach((part) -> text.append(markers.next().getPlaceholder()).append(part));
		Statement statement = open.createStatement(text.toString());
		for (int i = 0; i < arguments.length; i++) {
			statement.bind(i, arguments[i]);
		}
		return Flux.from(statement.execute());
	}

	@Override
	public <T> Mono<T> use(Function<Connection, Mono<T>> step) {
		return inTurn(() -> {
			Assert.state(this.transaction != Transaction.FAILED, "An earlier step of this transaction has failed");
			return connect().flatMap(step).timeout(LONGEST_STEP).doOnError((ex) -> {
				if (this.transaction == Transaction.OPEN) {
					this.transaction = Transaction.FAILED;
				}
			});
		});
	}

	private Mono<Connection> connect() {
		Assert.state(this.pool.isAlive(), "The request has ended");
		CompletableFuture<Connection> connection = this.connection;
		if (connection == null || connection.isCompletedExceptionally()) {
			connection = Mono.<Connection>from(this.factory.create()).toFuture();
			this.connection = connection;
		}
		return Mono.fromFuture(connection, true).publishOn(THREADS);
	}

	@Override
	public Mono<Void> begin() {
		return use((open) -> {
			Assert.state(this.transaction == Transaction.NONE, "A transaction is open already");
			this.transaction = Transaction.OPEN;
			return Mono.from(open.beginTransaction());
		});
	}

	@Override
	public Mono<Void> commit() {
		return use((open) -> {
			Assert.state(this.transaction == Transaction.OPEN, "No transaction is open");
			return Mono.from(open.commitTransaction()).doOnSuccess((done) -> this.transaction = Transaction.NONE);
		}).onErrorResume((ex) -> rollback().onErrorComplete().then(Mono.error(ex)));
	}

	@Override
	public Mono<Void> rollback() {
		return inTurn(() -> {
			CompletableFuture<Connection> connection = this.connection;
			this.transaction = Transaction.NONE;
			return (connection != null && connection.isDone() && !connection.isCompletedExceptionally())
					? Mono.fromFuture(connection, true).flatMap(RequestConnection::rollBack) : Mono.empty();
		});
	}

	/**
	 * It goes by the connection, on which a step may have begun a transaction by itself.
	 */
	private static Mono<Void> rollBack(Connection open) {
		return open.isAutoCommit() ? Mono.empty() : Mono.from(open.rollbackTransaction()).timeout(LONGEST_STEP);
	}

	@Override
	public Mono<Void> release() {
		return inTurn(() -> {
			CompletableFuture<Connection> connection = this.connection;
			this.connection = null;
			this.transaction = Transaction.NONE;
			if (connection == null) {
				return Mono.empty();
			}
			// One that is still to come goes back when it does, and nobody waits for that
			boolean hasCome = connection.isDone();
			CompletableFuture<?> givenBack = Mono.fromFuture(connection, true)
				.onErrorComplete()
				.flatMapMany((open) -> Flux.concatDelayError(Mono.defer(() -> rollBack(open)),
						Mono.defer(() -> Mono.from(open.close()))))
				.then()
				.toFuture();
			return hasCome ? Mono.fromFuture(givenBack, true).timeout(LONGEST_STEP).then() : Mono.empty();
		});
	}

	void releaseQuietly() {
		release().subscribe(null, (ex) -> logger.warn("Failed to give back a database connection: " + ex));
	}

	private <T> Mono<T> inTurn(Supplier<Mono<T>> step) {
		return Mono.defer(() -> Mono.fromFuture(enqueue(step), true)).dematerialize();
	}

	/**
	 * A failure is a value here, so that one which nobody waits for any more is not
	 * logged as lost.
	 */
	private synchronized <T> CompletableFuture<Signal<T>> enqueue(Supplier<Mono<T>> step) {
		CompletableFuture<Signal<T>> result = this.lastStep
			.thenCompose((done) -> Mono.defer(step).subscribeOn(THREADS).materialize().toFuture());
		this.lastStep = result;
		return result;
	}

	private enum Transaction {

		NONE, OPEN, FAILED

	}

}
