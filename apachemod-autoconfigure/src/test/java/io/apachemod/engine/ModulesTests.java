package io.apachemod.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;

import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.Provider;
import io.apachemod.mod.auth.RequireProvider;
import io.apachemod.mod.auth.Requirement;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

class ModulesTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("apachemod.require: [local]", Offers.class);

	private final Modules modules = servers.plain().bean(Modules.class);

	@Test
	void providersGoByGroupNameAndVersion() {
		assertThat(this.modules.providers(Greeter.class)).containsOnlyKeys("plain", "loud");
		assertThat(this.modules.provider(Greeter.class, "LOUD").version()).isEqualTo(2);
		assertThat(this.modules.provider(Greeter.class, "loud", 1).map(Greeter::greeting)).contains("HI 1");
		assertThat(this.modules.provider(Greeter.class, "loud", 3)).isEmpty();
		assertThatIllegalArgumentException().isThrownBy(() -> this.modules.provider(Greeter.class, "lout"))
			.withMessageContaining("The nearest is 'loud'");
	}

	@Test
	void beanReplacesTheBuiltInProviderOfItsName() {
		assertThat(servers.plain().get("/").status()).isEqualTo(403);
	}

	@Test
	void functionMayBeAbsent() {
		assertThat(this.modules.function("answer", IntSupplier.class).map(IntSupplier::getAsInt)).contains(42);
		assertThat(this.modules.function("question", IntSupplier.class)).isEmpty();
	}

	@Test
	void modulesOwnHookRunsInOrderFirstOrAll() {
		List<String> ran = new ArrayList<>();
		assertThat(this.modules.runFirst(Step.class, (step) -> step.run(ran)).resolve().block()).isEqualTo(Outcome.OK);
		assertThat(this.modules.runAll(Step.class, (step) -> step.run(ran)).resolve().block())
			.isEqualTo(Outcome.status(409));
		assertThat(ran).containsExactly("early", "early", "late");
	}

	interface Greeter extends Provider {

		String greeting();

	}

	interface Step {

		Outcome run(List<String> ran);

	}

	record Loud(String name, int version) implements Greeter {

		@Override
		public String greeting() {
			return "HI " + this.version;
		}

	}

	static class Offers {

		@Bean
		Greeter plain() {
			return () -> "hi";
		}

		@Bean
		Greeter newer() {
			return new Loud("loud", 2);
		}

		@Bean
		Greeter older() {
			return new Loud("loud", 1);
		}

		@Bean
		RequireProvider local() {
			return (line) -> (request) -> Requirement.DENIED;
		}

		@Bean
		IntSupplier answer() {
			return () -> 42;
		}

		@Bean
		@HookOrder(after = "early")
		Step late() {
			return (ran) -> {
				ran.add("late");
				return Outcome.status(409);
			};
		}

		@Bean
		Step early() {
			return (ran) -> Outcome.after(Mono.fromRunnable(() -> ran.add("early")));
		}

	}

}
