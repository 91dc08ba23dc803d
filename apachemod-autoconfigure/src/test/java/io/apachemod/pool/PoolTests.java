package io.apachemod.pool;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class PoolTests {

	private final Pool pool = Pool.create();

	private final List<String> ran = new ArrayList<>();

	private AutoCloseable note(String name) {
		return () -> this.ran.add(name);
	}

	@Test
	void subpoolsEndFirstAndThenCleanupsNewestFirst() {
		this.pool.onEnd(note("older"));
		this.pool.subpool().subpool().onEnd(note("grandchild"));
		this.pool.onEnd(note("newer"));
		this.pool.destroy();
		this.pool.destroy();
		assertThat(this.ran).containsExactly("grandchild", "newer", "older");
	}

	@Test
	void cleanupCanBeCancelledOrRunEarly() {
		this.pool.onEnd(note("cancelled")).cancel();
		Cleanup early = this.pool.onEnd(note("early"));
		early.run();
		early.run();
		this.pool.destroy();
		assertThat(this.ran).containsExactly("early");
	}

	@Test
	void failingCleanupDoesNotStopTheOthers() {
		this.pool.onEnd(note("first"));
		this.pool.onEnd(() -> {
			throw new IOException("expected by the test");
		});
		this.pool.destroy();
		assertThat(this.ran).containsExactly("first");
	}

	@Test
	void clearedPoolCanBeUsedAgainAndADestroyedOneCannot() {
		this.pool.onEnd(note("first"));
		this.pool.clear();
		this.pool.onEnd(note("second"));
		this.pool.destroy();
		assertThatIllegalStateException().isThrownBy(() -> this.pool.onEnd(note("late")));
		assertThatIllegalStateException().isThrownBy(this.pool::subpool);
		assertThat(this.ran).containsExactly("first", "second", "late");
	}

	@Test
	void attributesAreTypedAndCleanedUp() {
		PoolKey<String> key = PoolKey.of("name", this.ran::add);
		assertThat(this.pool.computeIfAbsent(key, () -> "made")).isEqualTo("made");
		assertThat(this.pool.computeIfAbsent(key, () -> "again")).isEqualTo("made");
		this.pool.set(key, "set");
		assertThat(this.pool.subpool().get(key)).isNull();
		this.pool.clear();
		assertThat(this.pool.get(key)).isNull();
		assertThat(this.ran).containsExactly("set", "made");
	}

	@Test
	void endWaitsForWorkThatIsUnderWay() {
		this.pool.onEnd(note("end"));
		this.pool.ifAlive(() -> {
			this.pool.destroy();
			return this.ran.add("work");
		});
		assertThat(this.pool.ifAlive(() -> this.ran.add("too late"))).isNull();
		assertThat(this.ran).containsExactly("work", "end");
	}

}
