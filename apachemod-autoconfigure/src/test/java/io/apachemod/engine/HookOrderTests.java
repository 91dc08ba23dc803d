package io.apachemod.engine;

import org.junit.jupiter.api.Test;

import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class HookOrderTests {

	private static FixupsHook mark(String name) {
		return (request) -> {
			request.headersOut().add("X-Ran", name);
			return Outcome.OK;
		};
	}

	@Test
	void orderIsRefinedByModulesAndTheDefaultCanBeReplaced() {
		try (TestServer server = TestServer.start("", Ordering.class)) {
			assertThat(server.get("/").headers().get("X-Ran")).containsExactly("pushed", "first", "numbered", "middle",
					"last", "pulled", "default");
		}
	}

	@Test
	void cycleStopsStartUp() {
		assertThatThrownBy(() -> TestServer.start("", Cycle.class)).isInstanceOf(InvalidConfigurationException.class)
			.hasMessageContainingAll("hen", "egg", "@HookOrder");
	}

	static class Ordering {

		@Bean
		FixupsHook defaultFixupsHook() {
			return mark("default");
		}

		@Bean
		HandlerHook defaultHandlerHook() {
			return (request) -> Outcome.OK;
		}

		@Bean
		@HookOrder(after = { "last", "absent" })
		@Order(HookOrder.LAST)
		FixupsHook pulled() {
			return mark("pulled");
		}

		@Bean
		@Order(HookOrder.LAST)
		FixupsHook last() {
			return mark("last");
		}

		@Bean
		FixupsHook middle() {
			return mark("middle");
		}

		@Bean
		@Order(5)
		FixupsHook numbered() {
			return mark("numbered");
		}

		@Bean
		@Order(HookOrder.FIRST)
		@HookOrder(module = "early")
		FixupsHook first() {
			return mark("first");
		}

		@Bean
		@HookOrder(before = "early")
		FixupsHook pushed() {
			return mark("pushed");
		}

	}

	static class Cycle {

		@Bean
		@HookOrder(before = "egg")
		FixupsHook hen() {
			return mark("hen");
		}

		@Bean
		@HookOrder(before = "hen")
		FixupsHook egg() {
			return mark("egg");
		}

	}

}
