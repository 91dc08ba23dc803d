package io.apachemod.request;

import java.util.List;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Bucket;
import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;

import static org.assertj.core.api.Assertions.assertThat;

/** The Range header, on bodies of several sizes. */
final class RangeFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("bytes=0-0,-1", "Bytes=5-, 1-3 ,2-9", "bytes=999999999999999998-999999999999999999");
	}

	@Override
	public void check(String input) {
		Request request = Stubs.request();
		request.headersIn().set(HttpHeaders.RANGE, FuzzTarget.headerValue(input));
		for (long size : new long[] { 0, 1, 100, 1L << 40 }) {
			List<ByteRanges.Range> ranges = ByteRanges.parse(request, size);
			long left = size;
			for (ByteRanges.Range range : (ranges != null) ? ranges : List.<ByteRanges.Range>of()) {
				assertThat(range.first()).isBetween(0L, range.last());
				assertThat(range.last()).isLessThan(size);
				left -= range.length();
				assertThat(left).isNotNegative();
				if (size <= 100) {
					assertThat(range.of(Bucket.of(new byte[(int) size])).length()).isEqualTo(range.length());
				}
			}
		}
	}

}
