package io.apachemod.mod.dbd;

import io.r2dbc.spi.ConnectionFactory;

import org.springframework.beans.factory.BeanFactory;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnSingleCandidate;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.r2dbc.core.binding.BindMarkersFactoryResolver;
import org.springframework.util.Assert;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;
import io.apachemod.mod.auth.Passwords;
import io.apachemod.mod.auth.RequireProvider;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the database service.
 */
@AutoConfiguration(afterName = "org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration")
@ConditionalOnApachemod
public final class DbdAutoConfiguration {

	@Bean
	ModuleSettings apachemodDbdSettings(BeanFactory beans) {
		Runnable check = () -> Assert.isTrue(beans.containsBean("apachemodDatabase"),
				"It needs one R2DBC ConnectionFactory. Add spring-boot-starter-r2dbc and a driver, and set spring.r2dbc.url.");
		return ModuleSettings
			.of(DbdSettings.STATEMENTS, DbdSettings.PASSWORD_QUERY, DbdSettings.REALM_QUERY, DbdSettings.AUTHZ_QUERY)
			.named("dbd", "authn_dbd", "authz_dbd")
			.checking(DbdSettings.STATEMENTS, (value) -> check.run())
			.checking(DbdSettings.PASSWORD_QUERY, (value) -> check.run())
			.checking(DbdSettings.REALM_QUERY, (value) -> check.run())
			.checking(DbdSettings.AUTHZ_QUERY, (value) -> check.run());
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass({ ConnectionFactory.class, BindMarkersFactoryResolver.class })
	@ConditionalOnSingleCandidate(ConnectionFactory.class)
	@ConditionalOnApachemod
	static class R2dbcConfiguration {

		@Bean
		@HookOrder(module = "dbd")
		R2dbcDatabase apachemodDatabase(ConnectionFactory connections) {
			return new R2dbcDatabase(connections);
		}

		@Bean
		SqlUsers apachemodSqlUsers(R2dbcDatabase database, Passwords passwords) {
			return new SqlUsers(database, passwords);
		}

		@Bean
		RequireProvider apachemodRequireDbdGroup(R2dbcDatabase database) {
			return SqlRequirements.group(database);
		}

		@Bean
		RequireProvider apachemodRequireDbdLogin(R2dbcDatabase database, Modules modules) {
			return SqlRequirements.login(LoginHook.Action.LOGIN, database, modules);
		}

		@Bean
		RequireProvider apachemodRequireDbdLogout(R2dbcDatabase database, Modules modules) {
			return SqlRequirements.login(LoginHook.Action.LOGOUT, database, modules);
		}

	}

}
