package io.apachemod.testing;

import java.time.Duration;

import org.awaitility.core.ThrowingRunnable;

import static org.awaitility.Awaitility.await;

/** Waits for what a server does after it has answered. */
public final class Eventually {

	private Eventually() {
	}

	public static void holds(ThrowingRunnable assertion) {
		await().pollInSameThread()
			.pollDelay(Duration.ZERO)
			.pollInterval(Duration.ofMillis(2))
			.atMost(Duration.ofSeconds(10))
			.untilAsserted(assertion);
	}

}
