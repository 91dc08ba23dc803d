package io.apachemod.docs;

import javax.xml.transform.Templates;

import io.micrometer.core.instrument.Timer;
import reactor.core.publisher.Mono;

import io.apachemod.config.Setting;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Provider;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.dbd.Database;
import io.apachemod.request.Request;

/**
 * The variables and types that Java blocks in the docs use without declaring them. A bean
 * that a configuration block names goes here too.
 */
public final class Fixture {

	public static final Setting<String> RENDERER = Setting.text("renderer", "plain");

	public static Request request;

	public static Modules modules;

	public static Database database;

	public static CachePurger purger;

	public static Templates templates;

	public static Timer timer;

	public static AutoCloseable resource;

	public static Order order;

	public static String text;

	public interface Keys {

		Mono<String> owner(String key);

	}

	public interface Articles {

		String idOf(String slug);

	}

	public interface AccountRepository {

		Mono<Account> findByName(String name);

	}

	public record Account(String hash) {
	}

	public interface Order {

	}

	public interface Renderer extends Provider {

	}

	public interface ShoutModule {

	}

	public interface Shout {

		static byte[] upper(byte[] data) {
			return data;
		}

		static byte[] lower(byte[] data) {
			return data;
		}

	}

}
