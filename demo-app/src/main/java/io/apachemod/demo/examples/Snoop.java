package io.apachemod.demo.examples;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.stereotype.Component;

import io.apachemod.bucket.Brigade;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PreConnectionHook;
import io.apachemod.request.Connection;
import io.apachemod.request.ConnectionFilter;

/**
 * A connection filter that logs the bytes of both directions, passwords included. Set
 * {@code demo.snoop=true} to see it.
 */
@Component
@ConditionalOnBooleanProperty("demo.snoop")
class Snoop implements PreConnectionHook {

	private static final Log logger = LogFactory.getLog(Snoop.class);

	@Override
	public Outcome preConnection(Connection connection) {
		connection.addFilter(new ConnectionFilter() {

			@Override
			public Brigade received(Brigade bytes) {
				return log(connection.id() + " > ", bytes);
			}

			@Override
			public Brigade sending(Brigade bytes) {
				return log(connection.id() + " < ", bytes);
			}

		});
		connection.pool().onEnd(() -> logger.info(connection.id() + " closed"));
		return Outcome.OK;
	}

	private static Brigade log(String prefix, Brigade bytes) {
		logger.info(prefix + Escapes.escape(bytes.text(), (c) -> c < ' ' || c > '~'));
		return bytes;
	}

}
