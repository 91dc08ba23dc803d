package io.apachemod.servlet.internal.codec;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Type;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicBoolean;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.ResolvableType;
import org.springframework.http.HttpInputMessage;
import org.springframework.http.HttpOutputMessage;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.MediaType;
import org.springframework.http.converter.AbstractGenericHttpMessageConverter;
import org.springframework.web.server.ContentTooLargeException;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.ErrorBucket;
import io.apachemod.pool.Pool;

/**
 * Lets a controller take the request body as a {@code Flux<Brigade>} or whole as one
 * {@code Brigade}, and return a {@code Brigade}.
 */
public final class BrigadeMessageConverter extends AbstractGenericHttpMessageConverter<Object> {

	private static final int PIECE = 16 * 1024;

	private final int maxInMemorySize;

	/**
	 * @param maxInMemorySize the most bytes of a whole body; negative for no limit
	 */
	public BrigadeMessageConverter(int maxInMemorySize) {
		super(MediaType.APPLICATION_OCTET_STREAM, MediaType.ALL);
		this.maxInMemorySize = (maxInMemorySize >= 0) ? maxInMemorySize : Integer.MAX_VALUE;
	}

	static boolean isStream(ResolvableType type) {
		return type.toClass() == Flux.class && type.getGeneric().toClass() == Brigade.class;
	}

	@Override
	protected boolean supports(Class<?> type) {
		return type == Brigade.class;
	}

	@Override
	public boolean canRead(Type type, @Nullable Class<?> contextClass, @Nullable MediaType mediaType) {
		ResolvableType wanted = ResolvableType.forType(type);
		return type == Brigade.class || isStream(wanted)
				|| (wanted.toClass() == Mono.class && wanted.getGeneric().toClass() == Brigade.class);
	}

	@Override
	public Object read(Type type, @Nullable Class<?> contextClass, HttpInputMessage message) throws IOException {
		if (isStream(ResolvableType.forType(type))) {
			return stream(message.getBody());
		}
		Object whole = readInternal(Brigade.class, message);
		return (type == Brigade.class) ? whole : Mono.just(whole);
	}

	@Override
	protected Object readInternal(Class<?> type, HttpInputMessage message) throws IOException {
		InputStream body = message.getBody();
		byte[] whole = body.readNBytes(this.maxInMemorySize);
		if (body.read() >= 0) {
			throw new ContentTooLargeException(null);
		}
		return Brigade.of(Bucket.of(whole), Bucket.eos());
	}

	private static Flux<Brigade> stream(InputStream body) {
		Mono<Brigade> next = blocking(() -> {
			byte[] piece = new byte[PIECE];
			int count = body.read(piece);
			return Brigade.of((count < 0) ? Bucket.eos() : Bucket.of(Arrays.copyOf(piece, count)));
		});
		return Flux.defer(() -> {
			AtomicBoolean ended = new AtomicBoolean();
			return next.doOnNext((brigade) -> ended.set(brigade.hasEos())).repeat(() -> !ended.get());
		});
	}

	/** A client that stalls must not keep one of the few threads that Reactor shares. */
	static <T> Mono<T> blocking(Callable<@Nullable T> work) {
		return Mono.using(Pool::create, (pool) -> pool.blocking(work), Pool::destroy);
	}

	@Override
	protected @Nullable Long getContentLength(Object body, @Nullable MediaType type) {
		long length = ((Brigade) body).length();
		return (length != Bucket.UNKNOWN_LENGTH) ? length : null;
	}

	@Override
	protected void writeInternal(Object body, @Nullable Type type, HttpOutputMessage message) throws IOException {
		Brigade brigade = (Brigade) body;
		if (brigade.isInMemory()) {
			writeReady(brigade, message.getBody());
		}
		else {
			write(brigade, message.getBody()).block();
		}
	}

	/** Writes files and pipes a block at a time, and never in an event loop. */
	static Mono<Void> write(Brigade brigade, OutputStream out) {
		return brigade.drain((ready) -> blocking(() -> {
			writeReady(ready, out);
			return null;
		}));
	}

	private static void writeReady(Brigade brigade, OutputStream out) throws IOException {
		Bucket error = brigade.find(ErrorBucket.class::isInstance);
		Brigade data = (error != null) ? brigade.takeBefore(error) : brigade;
		boolean flushes = data.hasFlush();
		out.write(data.flatten());
		if (flushes) {
			out.flush();
		}
		if (error instanceof ErrorBucket bucket) {
			throw new ResponseStatusException(HttpStatusCode.valueOf(bucket.status()));
		}
	}

}
