package io.apachemod.webflux.internal.codec;

import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.ResolvableType;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ReactiveHttpOutputMessage;
import org.springframework.http.codec.HttpMessageWriter;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.bucket.Bucket;

/**
 * Lets a controller return a {@code Brigade}, or a stream of them. The body ends with the
 * stream, or at an EOS.
 */
public final class BrigadeMessageWriter implements HttpMessageWriter<Brigade> {

	@Override
	public List<MediaType> getWritableMediaTypes() {
		return List.of(MediaType.APPLICATION_OCTET_STREAM, MediaType.ALL);
	}

	@Override
	public boolean canWrite(ResolvableType type, @Nullable MediaType mediaType) {
		return type.toClass() == Brigade.class;
	}

	@Override
	public Mono<Void> write(Publisher<? extends Brigade> brigades, ResolvableType type, @Nullable MediaType mediaType,
			ReactiveHttpOutputMessage message, Map<String, Object> hints) {
		if (!message.getHeaders().containsHeader(HttpHeaders.CONTENT_TYPE)) {
			message.getHeaders()
				.setContentType(
						(mediaType != null && mediaType.isConcrete()) ? mediaType : MediaType.APPLICATION_OCTET_STREAM);
		}
		Flux<Brigade> body = (brigades instanceof Mono<? extends Brigade> single)
				? single.map((brigade) -> brigade.hasEos() ? brigade : brigade.add(Bucket.eos())).flux()
				: Flux.<Brigade>from(brigades);
		if (message instanceof BrigadeOutput output && output.takesBrigades()) {
			return output.writeBrigades(body);
		}
		// Another decorator stands in between, and it knows only buffers
		return message.writeAndFlushWith(body.handle((brigade, sink) -> {
			boolean last = brigade.hasEos();
			sink.next(BrigadeCodec.encode(brigade, message.bufferFactory()));
			if (last) {
				sink.complete();
			}
		}));
	}

}
