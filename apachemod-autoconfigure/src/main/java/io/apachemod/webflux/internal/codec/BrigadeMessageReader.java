package io.apachemod.webflux.internal.codec;

import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.ResolvableType;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.http.MediaType;
import org.springframework.http.ReactiveHttpInputMessage;
import org.springframework.http.codec.HttpMessageReader;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.pool.Pool;

/**
 * Lets a controller take the request body as a {@code Flux<Brigade>}, or whole as one
 * {@code Brigade}.
 */
public final class BrigadeMessageReader implements HttpMessageReader<Brigade> {

	private final int maxInMemorySize;

	/**
	 * @param maxInMemorySize the most bytes of a whole body; negative for no limit
	 */
	public BrigadeMessageReader(int maxInMemorySize) {
		this.maxInMemorySize = (maxInMemorySize >= 0) ? maxInMemorySize : Integer.MAX_VALUE;
	}

	@Override
	public List<MediaType> getReadableMediaTypes() {
		return List.of(MediaType.ALL);
	}

	@Override
	public boolean canRead(ResolvableType type, @Nullable MediaType mediaType) {
		return type.toClass() == Brigade.class;
	}

	@Override
	public Flux<Brigade> read(ResolvableType type, ReactiveHttpInputMessage message, Map<String, Object> hints) {
		return Flux.using(Pool::create, (pool) -> BrigadeCodec.decode(message.getBody(), pool), Pool::destroy);
	}

	@Override
	public Mono<Brigade> readMono(ResolvableType type, ReactiveHttpInputMessage message, Map<String, Object> hints) {
		return Mono.defer(() -> {
			AtomicLong total = new AtomicLong();
			return read(type, message, hints).reduce(Brigade.of(), (all, part) -> {
				if (total.addAndGet(part.length()) > this.maxInMemorySize) {
					throw new DataBufferLimitException("More than " + this.maxInMemorySize + " bytes");
				}
				return all.concat(part);
			});
		});
	}

}
