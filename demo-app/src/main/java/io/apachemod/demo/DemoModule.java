package io.apachemod.demo;

import java.util.concurrent.atomic.AtomicLong;

import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;

/** A hook and a filter of the application's own. */
@Configuration(proxyBeanMethods = false)
class DemoModule {

	/** Every answer gets an id of its own, a cache hit and an error too. */
	@Bean
	PostReadRequestHook requestId() {
		AtomicLong count = new AtomicLong();
		return (request) -> {
			request.errHeadersOut().set("X-Request-Id", Long.toString(count.incrementAndGet()));
			return Outcome.OK;
		};
	}

	@Bean
	OutputFilterDefinition shout() {
		return OutputFilterDefinition.resource("SHOUT",
				(request) -> (brigade, next) -> next.pass(brigade.map(DemoModule::upper)));
	}

	/** Only ASCII, since a fragment can end inside any other character. */
	private static byte[] upper(byte[] bytes) {
		for (int i = 0; i < bytes.length; i++) {
			if (bytes[i] >= 'a' && bytes[i] <= 'z') {
				bytes[i] = (byte) (bytes[i] - 'a' + 'A');
			}
		}
		return bytes;
	}

}
