package io.apachemod.mod.include;

import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;
import io.apachemod.pool.Pool;

import static org.assertj.core.api.Assertions.assertThat;

/** Runs a page through the filter, whole and in pieces. */
final class IncludeFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of(
				"a<!--#set var=\"a\" encoding='url,base64' value=\"\\\"$QUERY_STRING${b}\" --><!--#echo decoding=base64 var=`a` -->",
				"<!--#if expr='v(\"a\") =~ /(.*)/' -->a<!--#elif expr=true -->b<!--#else -->c<!--#endif --><!--#echo var=1 -->",
				"<!--#config timefmt='%-d %^b %Ey %U' errmsg=e sizefmt=bytes --><!--#echo var=DATE_GMT -->",
				"<!--#include virtual='a&amp;' onerror=b --><!--#fsize file=a --><!--#comment --->",
				"<!--#set var=a decoding=entity,urlencoded value='&#x41;&lt;%41+' --><!-");
	}

	@Override
	public void check(String input) {
		byte[] page = FuzzTarget.bytes(input);
		assertThat(PageText.encode(PageText.decode(page))).isEqualTo(page);
		String whole = filter(page, Integer.MAX_VALUE);
		assertThat(filter(page, 1 + page.length % 7 + page.length / 100)).isEqualTo(whole);
		int firstTag = input.indexOf("<!--#");
		assertThat((firstTag < 0) ? whole : whole.substring(0, firstTag))
			.isEqualTo((firstTag < 0) ? input : input.substring(0, firstTag));
	}

	private static String filter(byte[] page, int size) {
		Pool pool = Pool.create();
		StringBuilder output = new StringBuilder();
		IncludeFilter filter = new IncludeFilter(Stubs.request(pool), false);
		Brigade pieces = Brigade.of();
		for (int start = 0; start < page.length; start += size) {
			pieces.add(Bucket.of(Arrays.copyOfRange(page, start, Math.min(page.length, start + size))));
		}
		filter.filter(pieces.add(Bucket.eos()), (brigade) -> {
			for (Bucket bucket : brigade) {
				if (!bucket.isMetadata()) {
					output.append(StandardCharsets.ISO_8859_1.decode(bucket.bytes()));
				}
			}
			return Mono.empty();
		}).block();
		pool.destroy();
		return output.toString();
	}

	@Override
	public boolean isFromClient() {
		return false;
	}

}
