package io.apachemod.autoconfigure;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.web.server.WebServerFactory;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;

import io.apachemod.config.internal.directives.Declarations;
import io.apachemod.engine.internal.ConfigurationCheck;
import io.apachemod.engine.internal.Engine;
import io.apachemod.support.internal.limits.WebServerSetup;

/**
 * Carries out {@code --apachemod.check}. It acts when the web server's factory is made:
 * on both stacks that is before any port opens, and before the application's own beans
 * are made, which may need a database.
 */
class CheckInitializer implements ApplicationContextInitializer<ConfigurableApplicationContext> {

	@Override
	public void initialize(ConfigurableApplicationContext context) {
		String value = context.getEnvironment().getProperty(Declarations.CHECK.toString());
		if (value != null && !Declarations.isOff(value)) {
			context.getBeanFactory().addBeanPostProcessor(new Checker(context));
		}
	}

	private static final class Checker implements BeanPostProcessor {

		private final ApplicationContext context;

		private String report = "";

		Checker(ApplicationContext context) {
			this.context = context;
		}

		@Override
		public Object postProcessBeforeInitialization(Object bean, String name) {
			if (bean instanceof WebServerFactory) {
				Engine engine = this.context.getBeanProvider(Engine.class).getIfAvailable();
				if (engine == null) {
					exit("apachemod is off, so no rule would hold. Remove apachemod.enabled=false.", 1);
					return bean;
				}
				this.context.getBeanProvider(WebServerSetup.class).forEach((setup) -> setup.checkFor(bean));
				ConfigurationCheck check = engine.check();
				this.report = CheckReport.of(check);
				if (!check.refused().isEmpty()) {
					exit(this.report, 1);
				}
			}
			return bean;
		}

		/** By now the factory's customizers have had their chance to refuse. */
		@Override
		public Object postProcessAfterInitialization(Object bean, String name) {
			if (bean instanceof WebServerFactory) {
				exit(this.report, 0);
			}
			return bean;
		}

		/**
		 * Halts, as {@code spring.context.exit} does: the shutdown hook would wait for
		 * this thread to finish starting.
		 */
		private static void exit(String report, int status) {
			System.out.println(System.lineSeparator() + report);
			System.out.flush();
			Runtime.getRuntime().halt(status);
		}

	}

}
