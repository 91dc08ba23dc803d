package io.apachemod.mod.cache.internal.store.redis;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.connection.ReactiveRedisConnection;
import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.data.redis.connection.ReturnType;
import org.springframework.data.redis.core.script.DigestUtils;
import org.springframework.util.Assert;

import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.pool.Pool;

/** The connection to Redis, and the running of scripts on it. */
public final class RedisCommands {

	private final ReactiveRedisConnectionFactory factory;

	private @Nullable CompletableFuture<@Nullable ReactiveRedisConnection> connection;

	private boolean closed;

	public RedisCommands(ReactiveRedisConnectionFactory factory, Pool pool) {
		this.factory = factory;
		pool.onEnd(this::close);
	}

	public ReactiveRedisConnectionFactory factory() {
		return this.factory;
	}

	/** Connecting blocks, so it is done elsewhere, and once for many commands. */
	public Mono<ReactiveRedisConnection> connection() {
		return Mono.defer(this::connect);
	}

	private synchronized Mono<ReactiveRedisConnection> connect() {
		if (this.connection == null) {
			Assert.state(!this.closed, "The store is closed");
			this.connection = StoreThreads.REDIS.blocking(this.factory::getReactiveConnection).toFuture();
		}
		return Mono.fromFuture(this.connection, true);
	}

	/**
	 * The driver reconnects by itself, but not after its factory was stopped, and not an
	 * unshared connection that has never opened.
	 */
	public synchronized void forgetConnection() {
		release();
		this.connection = null;
	}

	/** A shared connection stays open, for the writes and purges that are under way. */
	private synchronized void close() {
		release();
		this.closed = true;
	}

	private void release() {
		if (this.connection != null) {
			connect().flatMap(ReactiveRedisConnection::closeLater).onErrorComplete().subscribe();
		}
	}

	/**
	 * Runs a script that answers with one string. Its text is sent only to a node that
	 * does not know it, as after a restart or a failover.
	 * @param keys at least one, and all of one slot
	 * @param arguments bytes, or what is sent as its text
	 */
	public Mono<ByteBuffer> run(Script script, List<String> keys, Object... arguments) {
		Supplier<ByteBuffer[]> all = () -> Stream.concat(keys.stream(), Stream.of(arguments))
			.map(RedisCommands::bytes)
			.toArray(ByteBuffer[]::new);
		return connection().map(ReactiveRedisConnection::scriptingCommands)
			.flatMap((redis) -> redis.<ByteBuffer>evalSha(script.sha(), ReturnType.VALUE, keys.size(), all.get())
				.onErrorResume(RedisCommands::isUnknownScript,
						(ex) -> redis.eval(bytes(script.text()), ReturnType.VALUE, keys.size(), all.get()))
				.next());
	}

	private static boolean isUnknownScript(Throwable ex) {
		return String.valueOf(NestedExceptionUtils.getMostSpecificCause(ex).getMessage()).startsWith("NOSCRIPT");
	}

	public static ByteBuffer bytes(Object value) {
		return ByteBuffer
			.wrap((value instanceof byte[] bytes) ? bytes : value.toString().getBytes(StandardCharsets.UTF_8));
	}

	/** Returns what remains of an answer. */
	public static String text(ByteBuffer answer) {
		return StandardCharsets.UTF_8.decode(answer).toString();
	}

	/** A Lua script, with the digest that Redis knows it by. */
	public record Script(String text, String sha) {

		public Script(String text) {
			this(text, DigestUtils.sha1DigestAsHex(text));
		}

	}

}
