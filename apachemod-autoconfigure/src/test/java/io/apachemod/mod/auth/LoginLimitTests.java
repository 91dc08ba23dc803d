package io.apachemod.mod.auth;

import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.apache.commons.codec.digest.Crypt;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.Fuseable;
import reactor.core.publisher.Mono;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.Memos;
import io.apachemod.testing.TestClock;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatRuntimeException;

class LoginLimitTests {

	private static final Duration LIFETIME = Duration.ofMinutes(5);

	private final TestClock clock = new TestClock();

	private final PasswordHashes passwords = new PasswordHashes(this.clock);

	private final DigestNonces nonces = new DigestNonces(this.clock);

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
	void goodLoginsThatAreRemembered() {
		IntStream.range(0, 10_050).forEach((i) -> assertThat(login("p" + i).block()).isTrue());
		// Only a remembered login has its answer before anybody subscribes
		Eventually.holds(() -> assertThat(
				IntStream.range(0, 10_050).filter((i) -> login("p" + i) instanceof Fuseable.ScalarCallable))
			.hasSize(10_000));
	}

	private Mono<Boolean> login(String password) {
		return this.passwords.matches(password,
				"{SHA}" + Base64.getEncoder().encodeToString(DigestUtils.sha1(password)));
	}

	@Test
	void hostNamesThatAreRemembered() {
		assertThat(Memos.capacity(ClientRequirements.class, "hostNames")).isEqualTo(10_000);
		assertThat(
				Memos.policy(ClientRequirements.class, "hostNames").expireAfterWrite().orElseThrow().getExpiresAfter())
			.hasSeconds(30);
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
