package io.apachemod.mod.compress;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * The INFLATE output filter: decodes a response, for the filters after it. It takes
 * brigades that are in memory.
 */
final class InflateFilter implements OutputFilter {

	static final String NAME = "INFLATE";

	private final Inflation inflation;

	InflateFilter(Request request, Codings codings) {
		Table headers = request.headersOut();
		this.inflation = new Inflation(request, Inflation.codingsOf(headers), codings, (consumed, produced, filled) -> {
		});
		headers.unset(HttpHeaders.CONTENT_ENCODING);
		CodingMarks.forCoding("gzip").alterTag(request, Validators.INFLATED);
	}

	static boolean canDecode(Request request, Codings codings) {
		List<String> names = Inflation.codingsOf(request.headersOut());
		return !names.isEmpty() && names.size() <= Inflation.MOST_LAYERS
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
			byte[] decoded = this.inflation.next();
			if (decoded != null) {
				return Brigade.of(Bucket.of(decoded));
			}
			Bucket bucket = rest.first();
			if (bucket == null) {
				return Brigade.of();
			}
			Brigade taken = Brigade.of(bucket);
			if (bucket.isEos()) {
				this.inflation.end();
			}
			if (bucket.isMetadata()) {
				return taken;
			}
			this.inflation.feed(taken.flatten());
			taken.clear();
		}
	}

}
