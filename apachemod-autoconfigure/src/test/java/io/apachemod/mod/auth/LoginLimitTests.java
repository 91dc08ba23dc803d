package io.apachemod.mod.auth;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.apache.commons.codec.digest.Crypt;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.TestClock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class LoginLimitTests {

	private static final Duration LIFETIME = Duration.ofMinutes(5);

	private final TestClock clock = new TestClock();

	private final PasswordHashes passwords = new PasswordHashes(this.clock);

	private final Nonces nonces = new Nonces(this.clock);

	@AfterEach
	void close() {
		this.passwords.close();
	}

	@ParameterizedTest
	@CsvSource({ "255, true", "256, false" })
	void longPasswordIsWrong(int length, boolean right) {
		String password = "a".repeat(length);
		assertThat(this.passwords.matches(password, Crypt.crypt(password, "$1$salt")).block()).isEqualTo(right);
	}

	@Test
	void goodLoginIsHashedAgainAfterFiveMinutes() {
		String hash = Logins.hash("s3cret");
		assertThat(Stream.of(0, 299, 1).map((seconds) -> {
			this.clock.advanceSeconds(seconds);
			return this.passwords.matches("s3cret", hash).map((right) -> Thread.currentThread().getName()).block();
		}).map((thread) -> thread.startsWith("apachemod-passwords"))).containsExactly(true, false, true);
	}

	@Test
	void loginPastThoseThatWaitIs503() {
		int threads = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
		CompletableFuture<Void> gate = new CompletableFuture<>();
		AtomicInteger held = new AtomicInteger();
		Mono<Boolean> login = Mono.defer(() -> this.passwords.matches("a", "{SHA}b")).doOnNext((right) -> {
			held.incrementAndGet();
			gate.join();
		});
		try {
			IntStream.range(0, threads).forEach((i) -> login.subscribe());
			Eventually.holds(() -> assertThat(held).hasValue(threads));
			assertThat(Stream.generate(login::toFuture).limit(500L * threads).toList())
				.noneMatch(CompletableFuture::isDone);
			assertThatRuntimeException().isThrownBy(() -> login.block(Duration.ofSeconds(10)))
				.withMessageContaining("503");
		}
		finally {
			gate.complete(null);
		}
	}

	@Test
	void oldestNonceIsRefusedWhenThereAreTooMany() {
		List<String> issued = Stream.generate(() -> this.nonces.issue("a")).limit(100_001).toList();
		assertThat(issued).allMatch((nonce) -> this.nonces.use(nonce, "a", 1, LIFETIME));
		assertThat(this.nonces.use(issued.get(0), "a", 2, LIFETIME)).isFalse();
		assertThat(this.nonces.use(issued.get(100_000), "a", 2, LIFETIME)).isTrue();
	}

	@Test
	void countThatIsFarBehindIsRefused() {
		String nonce = this.nonces.issue("a");
		assertThat(Stream.of(100, 37, 36).map((count) -> this.nonces.use(nonce, "a", count, LIFETIME)))
			.containsExactly(true, true, false);
	}

}
