package io.apachemod.engine;

import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;

import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class OnlyWhereSetTests {

	private static FixupsHook mark(String name) {
		return (request) -> {
			request.headersOut().add("X-Ran", name);
			return Outcome.OK;
		};
	}

	@Test
	void hookRunsWhereItsPropertyOrOneOfItsGroupIsSet() {
		try (TestServer server = TestServer.start("""
				apachemod.locations:
				  - { path: /active, expires.active: true }
				  - { path: /default, expires.default: access plus 1 hour }
				""", Known.class)) {
			assertThat(server.get("/active").headers().get("X-Ran")).containsExactly("group");
			assertThat(server.get("/default").headers().get("X-Ran")).containsExactly("group", "property");
			assertThat(server.get("/other").headers().get("X-Ran")).isNull();
		}
	}

	@Test
	void derivedValueIsKeptButNotWithoutEnd() {
		try (TestServer server = TestServer.start("", Deriving.class)) {
			assertThat(server.get("/").text()).isEqualTo("1 1 2");
		}
	}

	@Test
	void unknownNameStopsStartUp() {
		assertThatThrownBy(() -> TestServer.start("", Unknown.class)).isInstanceOf(InvalidConfigurationException.class)
			.hasMessageContainingAll("misspelt", "expires.defalt", "expires.default");
	}

	static class Known {

		@Bean
		HandlerHook empty() {
			return (request) -> Outcome.OK;
		}

		@Bean
		@Order(1)
		@OnlyWhereSet("expires")
		FixupsHook group() {
			return mark("group");
		}

		@Bean
		@Order(2)
		@OnlyWhereSet("expires.default")
		FixupsHook property() {
			return mark("property");
		}

	}

	static class Deriving {

		@Bean
		HandlerHook deriving() {
			return (request) -> {
				AtomicInteger runs = new AtomicInteger();
				Function<Config, Integer> counted = (config) -> runs.incrementAndGet();
				String before = request.config().derive(counted) + " " + request.config().derive(counted);
				IntStream.range(0, 256).forEach((i) -> request.config().derive((config) -> i));
				return Outcome.after(request.output().print(before + " " + request.config().derive(counted)));
			};
		}

	}

	static class Unknown {

		@Bean
		@OnlyWhereSet("expires.defalt")
		FixupsHook misspelt() {
			return mark("misspelt");
		}

	}

}
