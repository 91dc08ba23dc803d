package io.apachemod.mod.dbd;

import java.util.List;
import java.util.function.Function;

import io.r2dbc.spi.Connection;
import io.r2dbc.spi.Row;
import reactor.core.publisher.Mono;

/**
 * A request's connection. Its steps run one after another, off the event loop, and each
 * may take 30 seconds. A statement is named by its label in {@code DBDPrepareSQL}, and
 * the arguments are bound to its {@code %s} in their order. Not for implementing.
 */
public interface DatabaseConnection {

	/** Runs a query, of up to 10,000 rows. */
	<T> Mono<List<T>> select(String label, Function<Row, T> mapper, Object... arguments);

	/** Runs a statement, and gives the number of rows that it changed. */
	Mono<Long> update(String label, Object... arguments);

	/** Runs a step on the connection itself, which it must not close. */
	<T> Mono<T> use(Function<Connection, Mono<T>> step);

	/**
	 * Begins a transaction. It is rolled back unless it is committed. After a step has
	 * failed, all later ones fail until it has ended.
	 */
	Mono<Void> begin();

	/** Commits; or rolls back and fails, if a step has failed. */
	Mono<Void> commit();

	/** Rolls back. */
	Mono<Void> rollback();

	/**
	 * Gives the connection back before the request ends. Any later step takes another.
	 */
	Mono<Void> release();

}
