package io.apachemod.mod.compress.internal.request;

import java.io.UncheckedIOException;
import java.util.List;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.InputFilter;
import io.apachemod.mod.compress.internal.coding.BodyDecoder;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.request.Request;

/** The DEFLATE input filter: decodes a request body of any coding that is known here. */
public final class DecodeRequestFilter implements InputFilter {

	private final BodyDecoder bodyDecoder;

	private boolean ended;

	public DecodeRequestFilter(Request request, CodingRegistry codings) {
		List<String> names = BodyDecoder.codingsOf(request.headersIn());
		if (names.size() > BodyDecoder.MOST_LAYERS || !codings.decoders().keySet().containsAll(names)) {
			throw new UnsupportedCodingException(String.join(", ", codings.decoders().keySet()));
		}
		this.bodyDecoder = new BodyDecoder(request, names, codings, new InflateLimits(request.config()));
		request.headersIn().unset(HttpHeaders.CONTENT_ENCODING);
		request.headersIn().dropChecksums();
	}

	@Override
	public Mono<Brigade> read(BrigadeReader upstream) {
		try {
			byte[] decoded = this.bodyDecoder.next();
			if (decoded != null) {
				return Mono.just(Brigade.of(Bucket.of(decoded)));
			}
			if (this.ended) {
				this.bodyDecoder.end();
				return Mono.just(Brigade.of(Bucket.eos()));
			}
		}
		catch (UncheckedIOException ex) {
			return Mono.error(new ResponseStatusException(HttpStatus.BAD_REQUEST,
					"The request body is corrupt or cut short.", ex));
		}
		return upstream.read().map((encoded) -> {
			this.ended = encoded.hasEos();
			this.bodyDecoder.feed(encoded.flatten());
			encoded.clear();
			return Brigade.of();
		});
	}

	/** RFC 9110, 15.5.16: the answer lists the codings that would do. */
	private static final class UnsupportedCodingException extends ResponseStatusException {

		private static final long serialVersionUID = 1L;

		private final String supported;

		UnsupportedCodingException(String supported) {
			super(HttpStatus.UNSUPPORTED_MEDIA_TYPE, "The request body must be in at most " + BodyDecoder.MOST_LAYERS
					+ " of these codings: " + supported + ".");
			this.supported = supported;
		}

		@Override
		public HttpHeaders getHeaders() {
			HttpHeaders headers = new HttpHeaders();
			headers.set(HttpHeaders.ACCEPT_ENCODING, this.supported);
			return headers;
		}

	}

}
