package io.apachemod.mod.compress.internal.response;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.compress.internal.coding.BodyDecoder;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.mod.compress.internal.settings.ETagAndNoteSettings;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * The INFLATE output filter: decodes a response, for the filters after it. It takes
 * brigades that are in memory.
 */
public final class InflateFilter implements OutputFilter {

	public static final String NAME = "INFLATE";

	private final BodyDecoder bodyDecoder;

	public InflateFilter(Request request, CodingRegistry codings) {
		Table headers = request.headersOut();
		this.bodyDecoder = new BodyDecoder(request, BodyDecoder.codingsOf(headers), codings,
				(consumed, produced, filled) -> {
				});
		headers.unset(HttpHeaders.CONTENT_ENCODING);
		ETagAndNoteSettings.forCoding("gzip").alterTag(request, ETagTranslation.INFLATED);
	}

	public static boolean canDecode(Request request, CodingRegistry codings) {
		List<String> names = BodyDecoder.codingsOf(request.headersOut());
		return !names.isEmpty() && names.size() <= BodyDecoder.MOST_LAYERS
				&& codings.decoders().keySet().containsAll(names) && request.status() != 304
				&& !request.headersOut().containsHeader(HttpHeaders.CONTENT_RANGE);
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		Brigade rest = brigade.takeAll();
		AtomicBoolean more = new AtomicBoolean();
		return Mono.defer(() -> {
			Brigade step = step(rest);
			more.set(!step.isEmpty() && !step.hasEos());
			return next.pass(step);
		}).repeat(more::get).then();
	}

	/**
	 * Gives the next decoded buffer or marker, or nothing when the brigade is used up.
	 */
	private Brigade step(Brigade rest) {
		while (true) {
			byte[] decoded = this.bodyDecoder.next();
			if (decoded != null) {
				return Brigade.of(Bucket.of(decoded));
			}
			Bucket bucket = rest.first();
			if (bucket == null) {
				return Brigade.of();
			}
			Brigade taken = Brigade.of(bucket);
			if (bucket.isEos()) {
				this.bodyDecoder.end();
			}
			if (bucket.isMetadata()) {
				return taken;
			}
			this.bodyDecoder.feed(taken.flatten());
			taken.clear();
		}
	}

}
