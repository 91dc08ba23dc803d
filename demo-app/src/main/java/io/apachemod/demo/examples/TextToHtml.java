package io.apachemod.demo.examples;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Map;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.request.Table;

/**
 * An output filter that makes a page of plain text. It splits buckets around what needs
 * escaping, and copies nothing.
 */
@Configuration(proxyBeanMethods = false)
class TextToHtml {

	private static final ByteBuffer HEAD = bytes("<!DOCTYPE html>\n<title>Text</title>\n<pre>\n");

	private static final ByteBuffer FOOT = bytes("</pre>\n");

	private static final Map<Integer, ByteBuffer> ENTITIES = Map.of((int) '<', bytes("&lt;"), (int) '>', bytes("&gt;"),
			(int) '&', bytes("&amp;"));

	@Bean
	OutputFilterDefinition textToHtmlFilter() {
		return OutputFilterDefinition.resource("TEXT_TO_HTML", (request) -> {
			Table headers = request.headersOut();
			headers.set(HttpHeaders.CONTENT_TYPE, String.valueOf(headers.getFirst(HttpHeaders.CONTENT_TYPE))
				.replaceFirst("(?i)text/plain", "text/html"));
			// The first pass takes the head along, and leaves this brigade empty
			Brigade page = Brigade.of(Bucket.immortal(HEAD));
			return OutputFilter.inMemory((brigade, next) -> {
				brigade.forEach(TextToHtml::escape);
				return next.pass(page.concat(brigade));
			});
		}).when((request) -> request.headersOut().mediaType().equals("text/plain"));
	}

	private static void escape(Bucket bucket) {
		if (bucket.isEos()) {
			bucket.insertBefore(Bucket.immortal(FOOT));
		}
		ByteBuffer text = bucket.bytes();
		// From the end, so that each offset is still within this bucket
		for (int i = text.limit() - 1; i >= 0; i--) {
			ByteBuffer entity = ENTITIES.get((int) text.get(i));
			if (entity != null) {
				bucket.split(i + 1L);
				bucket.split(i).remove();
				bucket.insertAfter(Bucket.immortal(entity));
			}
		}
	}

	private static ByteBuffer bytes(String text) {
		return StandardCharsets.US_ASCII.encode(text);
	}

}
