package io.apachemod.mod.auth;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.util.Base64;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.apache.commons.codec.digest.Crypt;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.codec.digest.Md5Crypt;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpStatus;
import org.springframework.security.crypto.bcrypt.BCrypt;
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

/**
 * Hashes on a few threads of its own, so that a flood of logins leaves the others their
 * processors.
 */
final class PasswordHashes implements Passwords, AutoCloseable {

	private static final Log logger = LogFactory.getLog(PasswordHashes.class);

	/**
	 * The most that htpasswd takes. The cost of SHA crypt grows with the square of the
	 * length.
	 */
	private static final int LONGEST_PASSWORD = 255;

	private static final int MOST_WAITING_PER_THREAD = 500;

	private static final int MOST_REMEMBERED = 10_000;

	private final Scheduler threads = Schedulers.newBoundedElastic(
			Math.max(1, Runtime.getRuntime().availableProcessors() / 2), MOST_WAITING_PER_THREAD, "apachemod-passwords",
			60, true);

	private final HmacSigner signer = new HmacSigner();

	/**
	 * By a signature of hash and password, so that it holds no password and a changed
	 * hash finds nothing.
	 */
	private final Cache<ByteBuffer, Boolean> good;

	PasswordHashes(Clock clock) {
		this.good = Caffeine.newBuilder()
			.maximumSize(MOST_REMEMBERED)
			.expireAfterWrite(Duration.ofMinutes(5))
			.ticker(() -> TimeUnit.MILLISECONDS.toNanos(clock.millis()))
			.executor(Runnable::run)
			.build();
	}

	@Override
	public Mono<Boolean> matches(String password, String hash) {
		byte[] bytes = password.getBytes(StandardCharsets.UTF_8);
		if (bytes.length > LONGEST_PASSWORD || password.indexOf(0) >= 0) {
			return Mono.just(false);
		}
		ByteBuffer key = ByteBuffer.wrap(this.signer.sign(hash + "\0" + password));
		if (this.good.getIfPresent(key) != null) {
			return Mono.just(true);
		}
		return Mono.fromSupplier(() -> {
			// A browser sends its first requests all at once
			boolean matches = this.good.getIfPresent(key) != null || compare(bytes, hash);
			if (matches) {
				this.good.put(key, true);
			}
			return matches;
		})
			.subscribeOn(this.threads)
			.onErrorMap(RejectedExecutionException.class,
					(ex) -> new ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE, "Too many logins are waiting"));
	}

	private static boolean compare(byte[] password, String hash) {
		try {
			return hash.startsWith("$2") ? BCrypt.checkpw(password, hash)
					: HmacSigner.areEqual(hashLike(password, hash), hash);
		}
		catch (IllegalArgumentException | IndexOutOfBoundsException ex) {
			// An account is locked by such a hash
			if (!hash.matches("[!*].*|")) {
				logger.warn(
						"A user's password hash is of no known kind, so that user cannot log in. Make it anew with htpasswd -B.");
			}
			return false;
		}
	}

	private static String hashLike(byte[] password, String hash) {
		if (hash.startsWith("{SHA}")) {
			return "{SHA}" + Base64.getEncoder().encodeToString(DigestUtils.sha1(password));
		}
		if (hash.startsWith("$apr1$")) {
			return Md5Crypt.apr1Crypt(password, hash);
		}
		Assert.isTrue(hash.matches("\\$[156]\\$.*|[./0-9A-Za-z]{13}"), "No known hash");
		return Crypt.crypt(password, hash);
	}

	@Override
	public void close() {
		this.threads.dispose();
	}

}
