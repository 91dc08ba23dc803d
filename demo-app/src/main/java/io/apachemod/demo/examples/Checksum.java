package io.apachemod.demo.examples;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.concurrent.atomic.AtomicLong;

import reactor.core.publisher.Mono;

import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;

import io.apachemod.bucket.BrigadeSink;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * A handler on a subrequest: {@code /name.sum} gives the size and MD5 of {@code /name},
 * and {@code ?sha1} its SHA-1.
 */
@Component
class Checksum implements HandlerHook {

	private static final String SUFFIX = ".sum";

	@Override
	public Outcome handle(Request request) {
		if (!request.rawPath().endsWith(SUFFIX) || request.main() != null) {
			return Outcome.DECLINED;
		}
		MessageDigest digest = digest("sha1".equals(request.query()) ? "SHA-1" : "MD5");
		AtomicLong size = new AtomicLong();
		// A subrequest obeys the file's access rules, and hands it over a block at a time
		BrigadeSink sum = (brigade) -> {
			size.addAndGet(brigade.length());
			brigade.forEach((bucket) -> digest.update(bucket.bytes()));
			return Mono.empty();
		};
		String file = request.rawPath().substring(0, request.rawPath().length() - SUFFIX.length());
		return Outcome.later(request.lookUp(file).flatMap((found) -> found.run(sum)).map((status) -> {
			if (status != 200) {
				return Outcome.status((status == 404) ? 404 : 403);
			}
			request.headersOut().setContentType(MediaType.TEXT_PLAIN);
			return Outcome.after(request.output()
				.print("Size: " + size + "\n" + digest.getAlgorithm() + ": " + HexFormat.of().formatHex(digest.digest())
						+ "\n"));
		}));
	}

	private static MessageDigest digest(String algorithm) {
		try {
			return MessageDigest.getInstance(algorithm);
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException(ex);
		}
	}

}
